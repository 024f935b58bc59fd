/** The top folders of the bucket. The roles are granted by them, so that a task cannot rewrite what it was told. */
export const FOLDERS = {
  /** What the functions know about a run. Tasks only read it. */
  runs: 'runs/',
  /** What tasks hand back. */
  results: 'results/',
  /** The answer of each finished pass, for each pull request. */
  answers: 'answers/',
  /** Each repository's debt reports, and what is remembered between them. */
  debt: 'debt/',
  /** All that was said in each pass. It holds source code, so it has its own retention. */
  transcripts: 'transcripts/',
  /** A line for each billed call. */
  spend: 'spend/',
};

/** The name of the result that the progress comment is updated from. A rule matches it, so no other key may end so. */
export const CHECKS_FILE = 'found-by-checks.json';

/** The partition of the table that holds the balances. */
export const BUDGETS_KEY = 'budgets';

/** The partition that holds the places on the waitlist for Fargate. */
export const WAITLIST_KEY = 'line';

/** The start of the only keys of the table that a task may read. */
export const GRANT_PREFIX = 'grant#';

/** The partition of the claim that lets one night of debt reports run at a time. */
export const DEBT_KEY = 'debt';

/** The partition of what became of findings, and of the follow-ups that merged pull requests have left. */
export const OUTCOMES_KEY = 'outcomes';
