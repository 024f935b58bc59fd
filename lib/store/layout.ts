/** The top folders of the bucket. The roles are granted by them, so that a task cannot rewrite what it was told. */
export const FOLDERS = {
  /** What the functions know about a run. Tasks only read it. */
  runs: 'runs/',
  /** What tasks hand back. */
  results: 'results/',
  /** The answer of each finished pass, for each pull request. */
  answers: 'answers/',
};

/** The name of the result that the progress comment is updated from. */
export const CHECKS_FILE = 'checks.json';

/** The start of the only keys of the table that a task may read. */
export const GRANT_PREFIX = 'grant#';
