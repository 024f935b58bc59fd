import type { Wallet } from '../budget/wallet.ts';
import type { Config } from '../config/schema.ts';
import type { Registries } from '../dependencies/dependencies.ts';
import type { ReviewContext } from '../findings/context.ts';
import type { PassRecord, Report } from '../findings/report.ts';
import type { Model } from '../model/model.ts';
import type { Change } from '../repo/change/change.ts';
import type { Sandbox } from '../sandbox/sandbox.ts';

/** What to review. */
export interface ReviewRequest {
  change: Change;
  config: Config;
  context: ReviewContext;
  /** The last report on this change. Its findings keep their identity, and what it paid for is not paid for again. */
  previous?: Report;
  /** Any new value here makes every pass run afresh, while findings still keep their identity. */
  salt?: string;
}

/** Keeps the answer of each finished pass under a digest of all that went into it. */
export interface AnswerStore {
  get(key: string): Promise<unknown>;
  put(key: string, answer: unknown): Promise<void>;
}

export type Progress =
  /** Code has done its part. `report` holds the plan, the map and the findings of the checks. */
  | { type: 'planned'; units: number; report: Report }
  | { type: 'pass-started'; pass: string; label: string }
  | { type: 'pass-ended'; record: PassRecord; transcript: unknown[] }
  /** What to publish if the review goes no further. Costs a little to build, so it is built on request. */
  | { type: 'checkpoint'; report: () => Report };

/** Installed packages, under the paths that they would have in a checkout. What it throws is for the model. */
export type Installed = Pick<Sandbox, 'read' | 'list' | 'search'>;

/** What the command, the Fargate task and the Action each supply to the one engine. */
export interface ReviewHost {
  /** Without one, the review does what code alone can do. */
  model?: Model;
  /** What this process may spend. */
  wallet: Wallet;
  /** Ends the review early, with a report of what was done. Use `AbortSignal.timeout` for the deadline. */
  signal: AbortSignal;
  store?: AnswerStore;
  /** The review does not wait for it to start. If it rejects, the review goes on by reading and gives the reason. */
  sandbox?: Promise<Sandbox>;
  /** Where the source of a locked dependency may be fetched, if the checkout has not installed it. */
  registries?: Registries;
  /** The host runs the review again after an outage of the model, so a pass that would then be repeated waits. */
  outlastsOutages?: boolean;
  onProgress?(progress: Progress): void;
}
