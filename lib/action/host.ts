import type { ConfigError, LoadedConfig } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import type { Report } from '../findings/report.ts';
import type { GitHub } from '../github/client/client.ts';
import { hasStatus } from '../github/client/errors.ts';
import type { Pull } from '../github/pulls/pull.ts';
import type { Check, PullHost } from '../pull/host.ts';
import type { PullState } from '../pull/state.ts';
import type { ReviewHost, ReviewRequest } from '../review/host.ts';
import { type PullRecord, readRecord, recalledFrom, roomBeside, writeRecord } from './record.ts';

export const WORD = '/review';

/** What this process holds, and no text that it writes may show. */
export const secretsWith = (token: string): string[] => [token, process.env.ANTHROPIC_API_KEY ?? ''];

export interface OpenPull {
  github: GitHub;
  pull: Pull;
  token: string;
}

/** What the command lends: its way to the model, its progress on the screen, its handling of Ctrl-C. */
export interface Runtime {
  withHost<Result>(config: Config, work: (host: ReviewHost) => Promise<Result>): Promise<Result>;
  /** The same with a sandbox for the change, if this machine runs code. */
  withSandbox<Result>(request: ReviewRequest, work: (host: ReviewHost) => Promise<Result>): Promise<Result>;
  /** Whether it is a mistake in the call, which must end the command and not merely the review. */
  isUsageError(error: unknown): boolean;
}

interface Terms {
  post?: boolean;
  configOf(pull: Pull): Promise<LoadedConfig | ConfigError>;
}

/** A job or a command as the host of a pull request. It has no check run of its own: its exit status is the check. */
export class TokenHost implements PullHost {
  readonly word = WORD;
  readonly github: GitHub;
  readonly pull: Pull;
  readonly token: string;
  readonly secrets: string[];
  readonly mute: boolean;
  readonly configOf: Terms['configOf'];
  readonly record: PullRecord;
  readonly warnings = new Set<string>();
  /** The last that was set. */
  check: Check | undefined;
  #unsaved = false;

  static async open(open: OpenPull, terms: Terms): Promise<TokenHost> {
    return new TokenHost(open, terms, await readRecord(open.github, open.pull));
  }

  private constructor({ github, pull, token }: OpenPull, { post, configOf }: Terms, record: PullRecord) {
    this.github = github;
    this.pull = pull;
    this.token = token;
    this.secrets = secretsWith(token);
    this.mute = !post;
    this.configOf = configOf;
    this.record = record;
  }

  get state(): PullState {
    return this.record.state;
  }

  get maxBytes(): number {
    return roomBeside(this.record, this.secrets);
  }

  async save(changes: Partial<PullState>): Promise<void> {
    this.record.state = { ...this.state, ...changes };
    this.#unsaved = true;
  }

  async recall(pull: Pull) {
    return recalledFrom(pull.number === this.pull.number ? this.record : await readRecord(this.github, pull), pull);
  }

  async amend(report: Report): Promise<void> {
    this.record.memory = { announced: [], ...this.record.memory, report };
    this.#unsaved = true;
  }

  /** Throws what GitHub refuses. */
  post(text: string): Promise<string> {
    this.record.text = text;
    this.#unsaved = false;
    return writeRecord(this.github, this.pull, this.record, this.secrets);
  }

  async writeSummary(text: string): Promise<string | undefined> {
    return this.mute ? undefined : this.post(text).catch((error: unknown) => this.tolerate(error));
  }

  async showCheck(check: Check): Promise<void> {
    this.check = check;
  }

  /** Stores what has changed. A pull request with no summary gets none just for that. */
  async flush(): Promise<void> {
    if (this.#unsaved && this.record.text !== undefined) await this.writeSummary(this.record.text);
  }

  /** A fork's job has a token that can only read. It must still end as the gate says. */
  tolerate(error: unknown): undefined {
    if (!hasStatus(error, 403)) throw error;
    this.warnings.add(error.message);
  }
}
