import type { PassRecord, Report } from '../../findings/report.ts';
import { standing } from '../../findings/standing.ts';
import type { Progress } from '../../review/host.ts';
import { redactAll } from '../../secrets/redact.ts';
import type { Result, RunFiles } from '../../store/runs.ts';

const CHECKPOINT_MS = 2000;

/** Saves a task's progress, so that a run can publish what was finished whenever the task dies. */
export class Recorder {
  readonly #files: RunFiles;
  readonly #task: string;
  readonly #log: (message: string) => void;
  readonly #transcripts: boolean;
  readonly #passes: PassRecord[] = [];
  #report: (() => Report) | undefined;
  #timer: NodeJS.Timeout | undefined;
  #writes: Promise<void> = Promise.resolve();

  constructor(
    files: RunFiles,
    task: string,
    { log, transcripts }: { log(message: string): void; transcripts: boolean },
  ) {
    this.#transcripts = transcripts;
    this.#files = files;
    this.#task = task;
    this.#log = log;
  }

  readonly onProgress = (progress: Progress): void => {
    if (progress.type === 'pass-started') return;
    if (progress.type === 'planned') {
      const { report } = progress;
      this.#report ??= () => report;
      const found = standing(report, 'post').some(({ pass, state }) => pass === 'check' && state === 'new');
      if (found && report.modelRan) this.#enqueue(() => this.#files.checks.write(report));
    } else if (progress.type === 'pass-ended') {
      const { pass, label, status, failure } = progress.record;
      const name = `${this.#passes.push(progress.record)}-${pass}`;
      // The label stays out of the log, since the title of a finding quotes code.
      this.#log(`Pass ${name}: ${failure?.kind ?? status}`);
      const { transcript: messages } = progress;
      if (this.#transcripts && messages.length > 0) {
        this.#enqueue(() =>
          this.#files.transcript(`${this.#task}/${name}`).write(redactAll({ pass, label, messages })),
        );
      }
    } else {
      this.#report = progress.report;
    }
    this.#timer ??= setTimeout(() => {
      this.#timer = undefined;
      this.#enqueue(() => this.#write({ ended: false }));
    }, CHECKPOINT_MS);
  };

  async end(result: Omit<Result, 'passes'>): Promise<void> {
    clearTimeout(this.#timer);
    await this.#writes;
    await this.#write(result);
  }

  #write({ report = this.#report?.(), ...rest }: Omit<Result, 'passes'>): Promise<void> {
    // The passes stand beside the report, since a shard and an answer have them too.
    const bare = report && { ...report, passes: [] };
    return this.#files.result(this.#task).write({ ...rest, report: bare, passes: this.#passes });
  }

  /** In order, so that no checkpoint lands on the final result. One that is lost does not stop the review. */
  #enqueue(write: () => Promise<void>): void {
    this.#writes = this.#writes.then(write).catch((error: Error) => this.#log(`Progress was not saved: ${error.name}`));
  }
}
