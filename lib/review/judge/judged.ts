import type { Evidence, Finding, Proof, Read, Severity } from '../../findings/finding.ts';
import type { Failure } from '../../findings/usage.ts';
import type { Candidate } from '../find/candidate.ts';

/** What a verifier said, with its quotes checked. */
export interface Verification {
  verdict: 'confirmed' | 'plausible' | 'refuted';
  /** Its quotes are all in the commit, and are of the kind that this verdict needs. */
  quotesHold: boolean;
  evidence: Evidence[];
  severity: Severity;
  explanation?: string;
  title?: string;
  question?: string;
  settledBy?: string;
  suggestionWorks: boolean;
  preExisting: boolean;
  /** The name of the case, or the id of the finding or thread, that is about the same defect. */
  repeats?: string;
  /** The names of the cases, each a command that fails, whose cause this is. */
  explains: string[];
  /** Other defects that it came across. */
  noticed: Candidate[];
  proof?: Proof;
  basis: string;
  reads: Read[];
}

/** How a case has ended. One that has none of these was not reached. */
export interface Ruling {
  verification?: Verification;
  /** Why the cross-file pass withdrew it, with the quotes that show it. */
  withdrawal?: { reason: string; evidence: Evidence[] };
  failure?: Failure;
}

/** What the judge stage gives, or any part of it. */
export interface Judged {
  /** By the name of the case. */
  rulings: Record<string, Ruling>;
  /** Earlier findings as they stand after a recheck, by id. */
  rechecks: Record<string, { finding?: Finding; failure?: Failure; noticed?: Candidate[] }>;
}

export const joinJudged = (parts: Partial<Judged>[]): Judged => ({
  rulings: Object.fromEntries(parts.flatMap(({ rulings = {} }) => Object.entries(rulings))),
  rechecks: Object.fromEntries(parts.flatMap(({ rechecks = {} }) => Object.entries(rechecks))),
});

export const noticedIn = ({ rulings, rechecks }: Judged): Candidate[] => [
  ...Object.keys(rulings)
    .sort()
    .flatMap((name) => rulings[name]?.verification?.noticed ?? []),
  ...Object.keys(rechecks)
    .sort()
    .flatMap((id) => rechecks[id]?.noticed ?? []),
];
