import { randomBytes } from 'node:crypto';
import type { Anthropic } from '@anthropic-ai/sdk';
import { APIError } from '@anthropic-ai/sdk/core/error';
import * as z from 'zod';
import type { Failure } from '../findings/usage.ts';
import type { Access } from './access.ts';
import type { Conversation } from './conversation.ts';
import { failureOf } from './failures.ts';
import { outputConfig } from './output.ts';

/** Under the service's 100,000 entries and 256 MB, with room for the envelope. */
const LIMITS = { entries: 100_000, bytes: 250_000_000 };
/** How long after a lost reply the batch may still turn up in the list. */
const APPEARS_WITHIN_MS = 60_000;
/** How far a batch's `created_at` may be from our own note of the time: a slow upload, and two clocks. */
const CREATED_WITHIN_MS = 600_000;

/** A conversation of one turn. `id` is at most 40 letters, digits and dashes. */
export type Question<T = unknown> = { id: string } & Pick<
  Conversation<T>,
  'pass' | 'label' | 'model' | 'effort' | 'system' | 'shared' | 'prompt' | 'output' | 'maxTokens'
>;

/** One batch. It is stored before it is sent, so that one whose reply was lost is looked for, never sent again. */
export const Submission = z.object({
  /** Starts every `custom_id`. The service keeps nothing else by which a batch could be known again. */
  stamp: z.string(),
  ids: z.array(z.string()),
  at: z.number(),
  batchId: z.string().optional(),
});
export type Submission = z.infer<typeof Submission>;

export type BatchReply = { message: Anthropic.Message; failure?: undefined } | { failure: Failure };

/** The provider, or a gateway before it, has no Message Batches. */
export class NoBatchesError extends Error {
  override name = 'NoBatchesError';
}

export function paramsOf(question: Question): Anthropic.MessageCreateParamsNonStreaming {
  const { model, effort, output, system, shared, prompt, maxTokens } = question;
  const content: Anthropic.TextBlockParam[] = [
    // Hits are a matter of luck in a batch. An entry for five minutes pays from one hit in five, one for an hour from one in two.
    { type: 'text', text: shared.toWellFormed(), cache_control: { type: 'ephemeral' } },
    { type: 'text', text: prompt.toWellFormed() },
  ];
  const messages = [{ role: 'user' as const, content }];
  return { model, max_tokens: maxTokens, system, output_config: outputConfig(model, effort, output), messages };
}

function split(questions: Question[], limits: typeof LIMITS): Question[][] {
  const parts: Question[][] = [];
  let bytes = Number.POSITIVE_INFINITY;
  for (const question of questions) {
    const size = Buffer.byteLength(JSON.stringify(paramsOf(question))) + 100;
    if (bytes + size > limits.bytes || parts.at(-1)?.length === limits.entries) {
      parts.push([]);
      bytes = 0;
    }
    parts.at(-1)?.push(question);
    bytes += size;
  }
  return parts;
}

const statusOf = (error: unknown): number | undefined => (error instanceof APIError ? error.status : undefined);

/** Not `node:readline`, which also ends a line at U+2028. JSON allows that inside a string. */
async function* linesOf(chunks: AsyncIterable<Uint8Array> | Uint8Array[]): AsyncGenerator<string> {
  const decoder = new TextDecoder();
  let unfinished = '';
  for await (const chunk of chunks) {
    const lines = decoder.decode(chunk, { stream: true }).split('\n');
    lines[0] = unfinished + lines[0];
    unfinished = lines.pop() ?? '';
    yield* lines;
  }
  yield unfinished;
}

function replyOf(result: Anthropic.Messages.MessageBatchResult): BatchReply {
  if (result.type === 'succeeded') return { message: result.message };
  if (result.type === 'canceled') return { failure: { kind: 'cancelled', message: 'The batch was cancelled.' } };
  if (result.type === 'expired') return { failure: { kind: 'unavailable', message: 'The batch expired.' } };
  const { type, message } = result.error.error;
  const kind = type === 'invalid_request_error' ? 'request' : 'unavailable';
  return { failure: { kind, message: `The model service answered ${type} (${message.slice(0, 200)}).` } };
}

/** Message Batches: half the price, and an answer within a day. */
export class Batches {
  readonly #client: Anthropic;
  readonly #access: Access;
  readonly #limits: typeof LIMITS;

  constructor(client: Anthropic, access: Access, limits = LIMITS) {
    this.#client = client;
    this.#access = access;
    this.#limits = limits;
  }

  /**
   * Adds to `submissions`, and awaits `save` before and after each call. Returns the failure if the service turned a
   * batch down; the questions that are then in no submission have not been sent.
   */
  async submit(
    questions: Question[],
    submissions: Submission[],
    save: () => Promise<void>,
  ): Promise<Failure | undefined> {
    const parts = split(questions, this.#limits);
    for (let part = parts.shift(); part; part = parts.shift()) {
      const stamp = randomBytes(8).toString('hex');
      const submission: Submission = { stamp, ids: part.map(({ id }) => id), at: Date.now() };
      const requests = part.map((question) => ({ custom_id: `${stamp}_${question.id}`, params: paramsOf(question) }));
      submissions.push(submission);
      await save();
      try {
        submission.batchId = (await this.#client.messages.batches.create({ requests })).id;
      } catch (error) {
        const status = statusOf(error);
        // Only these answers say that nothing was created.
        if (status === undefined || (status >= 500 && status !== 501 && status !== 529)) continue;
        submissions.pop();
        await save();
        const barred = status === 403 && this.#access.provider === 'gateway';
        if (barred || [404, 405, 501].includes(status)) throw new NoBatchesError(`${status}`, { cause: error });
        if (status !== 413 || part.length === 1) return failureOf(error, this.#access, part[0]?.model ?? '');
        // A gateway may have a lower limit than the service.
        parts.unshift(part.slice(0, part.length >> 1), part.slice(part.length >> 1));
      }
      await save();
    }
    return undefined;
  }

  async isRunning(submission: Submission): Promise<boolean> {
    if (!submission.batchId) return !(await this.collect(submission));
    return (await this.#client.messages.batches.retrieve(submission.batchId)).processing_status !== 'ended';
  }

  /** A reply for each id, or undefined while the batch runs. */
  async collect(submission: Submission): Promise<Map<string, BatchReply> | undefined> {
    const replies = await this.#find(submission).catch((error: unknown) => {
      // After 29 days, or with the key of another workspace.
      if (statusOf(error) === 404) return new Map<string, BatchReply>();
      throw error;
    });
    const failure: Failure = { kind: 'unavailable', message: 'The batch was lost.' };
    return replies && new Map(submission.ids.map((id) => [id, replies.get(id) ?? { failure }]));
  }

  async #find(submission: Submission): Promise<Map<string, BatchReply> | undefined> {
    const { batchId, stamp, at } = submission;
    const batches = batchId ? [await this.#client.messages.batches.retrieve(batchId)] : await this.#likeIt(submission);
    let running = false;
    for (const { id } of batches) {
      const batch = batchId ? batches[0] : await this.#client.messages.batches.retrieve(id);
      const replies = batch?.processing_status === 'ended' ? await this.#results(id, stamp) : undefined;
      if (replies?.size) return replies;
      running ||= !replies;
    }
    return running || (!batchId && Date.now() < at + APPEARS_WITHIN_MS) ? undefined : new Map();
  }

  /** Batches of the same size and time. Whose they are shows only in their results. */
  async #likeIt({ ids, at }: Submission): Promise<Anthropic.Messages.MessageBatch[]> {
    const found: Anthropic.Messages.MessageBatch[] = [];
    for await (const batch of this.#client.messages.batches.list({ limit: 100 })) {
      const after = Date.parse(batch.created_at) - at;
      if (after < -CREATED_WITHIN_MS) break;
      const size = Object.values(batch.request_counts).reduce((sum, count) => sum + count, 0);
      if (after < CREATED_WITHIN_MS && size === ids.length) found.push(batch);
    }
    return found;
  }

  /** Not through `results_url`: the SDK would take the key to whatever address that holds, past any gateway. */
  async #results(batchId: string, stamp: string): Promise<Map<string, BatchReply>> {
    const { body } = await this.#client.get(`/v1/messages/batches/${encodeURIComponent(batchId)}/results`).asResponse();
    const replies = new Map<string, BatchReply>();
    for await (const line of linesOf(body ?? [])) {
      if (!line.trim()) continue;
      const { custom_id: id, result }: Anthropic.Messages.MessageBatchIndividualResponse = JSON.parse(line);
      if (!id.startsWith(`${stamp}_`)) break;
      replies.set(id.slice(stamp.length + 1), replyOf(result));
    }
    return replies;
  }
}
