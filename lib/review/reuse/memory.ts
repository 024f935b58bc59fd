import * as z from 'zod';
import type { AnswerStore, ReviewRequest } from '../host.ts';

const Kept = z.object({ salt: z.string().optional(), answer: z.unknown() });

/** Answers that are already paid for: in the previous report, or in the host's store. Losing one costs money, never a review. */
export class Memory {
  /** The answers that this review used, for its report. */
  readonly used: Record<string, unknown> = {};
  readonly #request: ReviewRequest;
  readonly #store: AnswerStore | undefined;
  readonly #notify: (notice: string) => void;

  constructor(request: ReviewRequest, store: AnswerStore | undefined, notify: (notice: string) => void) {
    this.#request = request;
    this.#store = store;
    this.#notify = notify;
  }

  async recall<T>(key: string, schema: z.ZodType<T>): Promise<T | undefined> {
    const { previous, salt } = this.#request;
    const open = (stored: unknown) => {
      const kept = Kept.safeParse(stored).data;
      const answer =
        kept && (salt === undefined || kept.salt === salt) ? schema.safeParse(kept.answer).data : undefined;
      if (answer !== undefined) this.used[key] = kept;
      return answer;
    };
    return open(previous?.memory.answers[key]) ?? open(await this.#store?.get(key).catch(() => this.#complain()));
  }

  async keep(key: string, answer: unknown): Promise<void> {
    this.used[key] = { salt: this.#request.salt, answer };
    await this.#store?.put(key, this.used[key]).catch(() => this.#complain());
  }

  #complain(): void {
    this.#notify('The store of finished passes could not be reached, so some may be paid for again.');
  }
}
