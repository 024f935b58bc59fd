import * as z from 'zod';

/** Most severe first. */
export const SEVERITIES = ['critical', 'major', 'minor'] as const;
export const Severity = z.enum(SEVERITIES);
export type Severity = z.infer<typeof Severity>;

export const isAtLeast = (severity: Severity, least: Severity): boolean =>
  SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(least);

export const graverOf = (one: Severity, other: Severity): Severity => (isAtLeast(one, other) ? one : other);

export const Category = z.enum([
  'correctness',
  'security',
  'concurrency',
  'error-handling',
  'performance',
  'api-misuse',
  'compatibility',
  'tests',
  'docs',
  'rule',
  'intent',
]);

/** Lines that code has found in the repository. `quote` is the file's own text, starting at `line`. */
export const Evidence = z.object({
  path: z.string(),
  line: z.number().int(),
  quote: z.string(),
  /** Where the lines are, if not at the head: in the merge base, in a rule file of the base branch, or in an installed package. */
  source: z.enum(['base', 'rule', 'dependency']).optional(),
});
export type Evidence = z.infer<typeof Evidence>;

const ScriptRun = z.object({ exitCode: z.number().nullable(), output: z.string() });

/** What code saw when it ran the verifier's script. */
export const Proof = z.object({
  script: z.string(),
  base: ScriptRun,
  head: ScriptRun,
  /** The head with the suggestion applied. */
  fixed: ScriptRun.optional(),
  reproduced: z.boolean(),
  fixTested: z.boolean(),
});
export type Proof = z.infer<typeof Proof>;

/** A tool call that a pass made, and a digest of what it got. */
export const Read = z.object({ tool: z.string(), input: z.unknown(), digest: z.string() });
export type Read = z.infer<typeof Read>;

export const Finding = z.object({
  /** Stays the same from one review of a change to the next. Lower-case hexadecimal. */
  id: z.string(),
  path: z.string(),
  /** The last line of the range, counted in the head (RIGHT) or in the merge base (LEFT). */
  line: z.number().int(),
  startLine: z.number().int().optional(),
  side: z.enum(['LEFT', 'RIGHT']),
  severity: Severity,
  category: Category,
  title: z.string(),
  body: z.string(),
  /** Replaces the whole range. An empty one deletes it. */
  suggestion: z.string().optional(),
  pass: z.enum(['file', 'cross-file', 'check', 'verify']),
  verdict: z.enum(['confirmed', 'plausible', 'refuted', 'unverified', 'withdrawn']),
  confidence: z.number(),
  route: z.enum(['post', 'human', 'drop']),
  evidence: z.array(Evidence),
  /** Why it took this route, in a sentence. */
  reason: z.string(),
  /** The text of the range. */
  code: z.string(),
  /** Digests of the lines around the range, which tell it from the same text elsewhere in its file. */
  around: z.string().optional(),
  /** For a committed secret: enough of a digest to tell that its value has been replaced. */
  fingerprint: z.string().optional(),
  /** Whether the range lies in one hunk of the diff, where GitHub takes a comment. */
  inDiff: z.boolean(),
  /** For a person: what is open, and what would settle it. */
  question: z.string().optional(),
  settledBy: z.string().optional(),
  proof: Proof.optional(),
  /** The project's own command, if the finding is that this fails. */
  command: z.string().optional(),
  /** `new` in this review; any other state belongs to a finding of an earlier one. */
  state: z.enum(['new', 'open', 'partly-fixed', 'fixed', 'dismissed']),
  /** What a later commit did about it: the text of the reply when it is partly or wholly fixed. */
  update: z.string().optional(),
  /** The id of someone else's thread that already makes this point. It then gets no comment of its own. */
  raisedIn: z.string().optional(),
  /** The id of the finding that this one says again. That one stands for both. */
  repeats: z.string().optional(),
  /** The defect is real, but was there before the change. It shows in the summary, and never gates. */
  preExisting: z.boolean().optional(),
  /** It is no defect, but names changed code that nobody has read. No gate passes until a person dismisses it. */
  unread: z.boolean().optional(),
  /** A digest of the code that its verdict was shown, and what that looked up. While both hold, it is not rechecked. */
  basis: z.string().optional(),
  reads: z.array(Read).optional(),
  /** Digests of the claims that it stands for, so that a later review knows them without asking. */
  claims: z.array(z.string()).optional(),
});
export type Finding = z.infer<typeof Finding>;
