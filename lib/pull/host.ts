import { ConfigError, type LoadedConfig, type LoadOptions, loadConfig } from '../config/load.ts';
import type { Report } from '../findings/report.ts';
import type { GitHub } from '../github/client/client.ts';
import { fileReader } from '../github/files.ts';
import { type Pull, rulingBranch } from '../github/pulls/pull.ts';
import type { SummaryOptions } from '../report/comments/summary.ts';
import type { Facts, Ruling } from './gate.ts';
import type { Reception } from './reception.ts';
import type { PullState } from './state.ts';

export interface Check extends Ruling {
  /** What it rests on. */
  facts: Facts;
  /** In Markdown. */
  summary: string;
  detailsUrl?: string;
}

export interface Recalled {
  state: PullState;
  /** The latest report, of whichever commit. */
  last?: Report;
  /** The result of the review of the present head and base. */
  current?: Report;
}

/** What a deployment and the Action each do in their own way. All rules are on this side of it. */
export interface PullHost extends Pick<SummaryOptions, 'label' | 'secrets' | 'maxBytes'> {
  github: GitHub;
  pull: Pull;
  /** The trigger word, such as `/review`. */
  word: string;
  /** It is to write nothing on the pull request. */
  mute?: boolean;
  readonly state: PullState;
  save(changes: Partial<PullState>): Promise<void>;
  /** These two are also asked about other pull requests. */
  configOf(pull: Pull): Promise<LoadedConfig | ConfigError>;
  recall(pull: Pull): Promise<Recalled>;
  /** Keeps the latest report, brought up to date with `reception`. */
  amend(report: Report, reception: Reception): Promise<void>;
  /** Returns the comment's address. */
  writeSummary(body: string): Promise<string | undefined>;
  /** For the pull request's head. */
  showCheck(check: Check): Promise<void>;
}

/** A host that is deciding on an event. */
export interface Admission extends PullHost {
  sender: string;
  hasModel: boolean;
  /** Every push has reached it, or soon will. */
  hearsEveryPush: boolean;
  reviewedBefore: boolean;
  /** What people must do for the check to show the effect of a command. */
  afterword?: string;
  /** Whether another run is reviewing this head and base. */
  isUnderWay(): Promise<boolean>;
  /** Stops any other run's review. With `drop`, that run will publish nothing. True if there was one. */
  stopReview(why: string, options?: { drop: boolean }): Promise<boolean>;
}

/** From the tip of a branch that the author does not control. */
export const readConfig = (github: GitHub, pull: Pull, options?: LoadOptions): Promise<LoadedConfig | ConfigError> =>
  loadConfig(fileReader(github, pull, rulingBranch(pull).tip), options).catch((error: unknown) => {
    if (error instanceof ConfigError) return error;
    throw error;
  });
