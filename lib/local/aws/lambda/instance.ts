import { Worker } from 'node:worker_threads';
import { asError } from '../../errors.ts';

/** Lambda allows 10 s, but there a function does not share two cores with a test suite. */
const LOAD_TIMEOUT_MS = 60_000;

export interface Failure {
  errorType: string;
  errorMessage: string;
  trace?: string[];
}

export type Outcome = { result: string } | { error: Failure };

/** A worker thread that holds one loaded bundle and, like a Lambda instance, runs one invocation at a time. */
export class LambdaInstance {
  alive = true;
  /** Settles when the bundle has loaded or failed to. */
  readonly loaded: Promise<Outcome>;
  readonly #worker: Worker;
  #settle: (outcome: Outcome) => void = () => {};

  constructor(file: string, exportName: string, env: Record<string, string>, log: (line: string) => void) {
    this.#worker = new Worker(new URL('./runtime.mjs', import.meta.url), {
      workerData: { file, exportName },
      env,
      execArgv: [],
    });
    const timer = setTimeout(() => this.end('Sandbox.Timedout', 'The bundle took too long to load.'), LOAD_TIMEOUT_MS);
    this.loaded = this.#answer().finally(() => clearTimeout(timer));
    this.#worker.on('message', (message: Outcome | { output: string }) => {
      if ('output' in message) for (const line of message.output.trimEnd().split('\n')) log(line);
      else this.#settle(message);
    });
    this.#worker.on('error', (thrown) => {
      const error = asError(thrown);
      log(error.stack ?? error.message);
      this.end(error.name, error.message);
    });
    this.#worker.on('exit', (code) => this.end('Runtime.ExitError', `Runtime exited with error: exit status ${code}`));
  }

  run(invocation: { payload: string; context: object; deadline: number; hang: boolean }): Promise<Outcome> {
    this.#worker.postMessage(invocation);
    return this.#answer();
  }

  /** Ends the thread, and fails the invocation in progress if there is one. */
  async end(errorType: string, errorMessage: string): Promise<void> {
    this.alive = false;
    this.#settle({ error: { errorType, errorMessage } });
    await this.#worker.terminate();
  }

  #answer(): Promise<Outcome> {
    return new Promise((resolve) => {
      this.#settle = resolve;
    });
  }
}
