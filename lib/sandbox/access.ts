import { setTimeout as sleep } from 'node:timers/promises';
import { PREPARE_SECONDS, type Sandbox, START_SECONDS } from './sandbox.ts';

/** As long as a sandbox may take, counted from when it was asked for, so that none is given up while it may still come. */
const PATIENCE_MS = (START_SECONDS + PREPARE_SECONDS) * 1000;

/** The engine's hold on a sandbox that may come late, fail or never come. Whichever it is, the review says so. */
export class SandboxAccess {
  readonly #arrival: Promise<Sandbox | Error>;
  readonly #signal: AbortSignal;
  readonly #dueAt: number;
  readonly #notices: { add(notice: string): unknown };
  /** Set once it is ready, for what is not worth a wait. */
  current: Sandbox | undefined;
  #wait: Promise<undefined> | undefined;

  constructor(
    sandbox: Promise<Sandbox>,
    signal: AbortSignal,
    notices: { add(notice: string): unknown },
    patienceMs = PATIENCE_MS,
  ) {
    this.#dueAt = Date.now() + patienceMs;
    this.#signal = signal;
    this.#notices = notices;
    this.#arrival = sandbox.then(
      (ready) => {
        for (const notice of ready.notices) notices.add(notice);
        this.current = ready;
        return ready;
      },
      (error: Error) => {
        if (!signal.aborted) notices.add(`There was no sandbox, so the review went on by reading. ${error.message}`);
        return new Error(`there is no sandbox. ${error.message}`);
      },
    );
  }

  /** Throws what to tell the model if the sandbox cannot do it. */
  async use<Result>(work: (sandbox: Sandbox) => Promise<Result>): Promise<Result> {
    // All callers share one wait, so that a sandbox that never comes delays the review only once.
    const left = Math.max(0, this.#dueAt - Date.now());
    this.#wait ??= sleep(left, undefined, { signal: this.#signal, ref: false }).catch(() => undefined);
    const sandbox = await Promise.race([this.#arrival, this.#wait]);
    if (sandbox && !(sandbox instanceof Error)) return work(sandbox);
    if (!sandbox) this.#notices.add('The sandbox was not ready in time, so parts of the review went on by reading.');
    throw new Error(
      `Not available: ${sandbox?.message ?? 'the sandbox is not ready yet.'} Go on by reading the repository.`,
    );
  }
}
