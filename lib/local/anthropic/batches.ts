import type { IncomingHttpHeaders } from 'node:http';
import { digest } from '../../findings/digest.ts';
import { ApiError, errorBody, failureOf, invalid, parsed } from './errors.ts';
import { bill, record, type Service } from './exchange.ts';
import { messageOf, newId } from './message.ts';
import { batchSchema } from './request.ts';
import { accept } from './validate.ts';

const DAY_MS = 86_400_000;
const OUTCOMES = ['succeeded', 'errored', 'canceled', 'expired'] as const;

type Result = { type: (typeof OUTCOMES)[number] } & Record<string, unknown>;

interface Batch {
  id: string;
  entries: { custom_id: string; params: Record<string, unknown> }[];
  headers: IncomingHttpHeaders;
  createdAt: number;
  polls: number;
  ending?: Promise<void>;
  ended?: { at: number; results: { custom_id: string; result: Result }[] };
}

/** Message Batches. A test may change the public fields at any time. */
export class Batches {
  /** False answers 404, like a gateway that has no batches. */
  available = true;
  /** A batch ends when it has been asked about this often. With `Infinity`, only `end()` or a day's wait ends it. */
  endAfterPolls = 1;
  /** So many of the next batches are created without the caller being told. */
  loseReplies = 0;
  maxRequests = 100_000;
  maxBytes = 256_000_000;
  readonly all: Batch[] = [];
  readonly #service: Service;
  readonly #url: string;

  constructor(service: Service, url: string) {
    this.#service = service;
    this.#url = url;
  }

  create(body: unknown, bytes: number, headers: IncomingHttpHeaders) {
    if (bytes > this.maxBytes) throw new ApiError({ status: 413, message: `A batch may have ${this.maxBytes} bytes` });
    const entries = parsed(batchSchema, body).requests;
    if (entries.length > this.maxRequests) invalid(`requests: a batch may have ${this.maxRequests} entries`);
    if (new Set(entries.map((entry) => entry.custom_id)).size < entries.length) invalid('custom_id must be unique');
    const batch = { id: newId('msgbatch'), entries, headers, createdAt: this.#service.now(), polls: 0 };
    this.all.push(batch);
    return this.#describe(batch);
  }

  async retrieve(id: string) {
    const batch = this.#find(id);
    batch.polls++;
    if (batch.polls >= this.endAfterPolls || this.#overdue(batch)) await this.#end(batch);
    return this.#describe(batch);
  }

  list(query: URLSearchParams) {
    const newestFirst = this.all.toReversed();
    const from = newestFirst.findIndex((batch) => batch.id === query.get('after_id')) + 1;
    const to = from + Number(query.get('limit') ?? 20);
    const data = newestFirst.slice(from, to).map((batch) => this.#describe(batch));
    return { data, has_more: to < newestFirst.length, first_id: data[0]?.id ?? null, last_id: data.at(-1)?.id ?? null };
  }

  /** JSON lines, in an order that has nothing to do with the order of the entries. */
  results(id: string): string {
    const { ended, createdAt } = this.#find(id);
    if (!ended) return invalid(`${id} has not ended`);
    if (this.#service.now() > createdAt + 29 * DAY_MS) throw new ApiError({ status: 404, message: 'Results are gone' });
    return ended.results
      .toSorted((a, b) => digest(a.custom_id).localeCompare(digest(b.custom_id)))
      .map((line) => `${JSON.stringify(line)}\n`)
      .join('');
  }

  /** Ends every batch that is still running. */
  async end(): Promise<void> {
    await Promise.all(this.all.map((batch) => this.#end(batch)));
  }

  #end(batch: Batch): Promise<void> {
    const run = async () => {
      const expired = this.#overdue(batch);
      const results = await Promise.all(
        batch.entries.map(async ({ custom_id, params }) => {
          const result: Result = expired ? { type: 'expired' } : await this.#answer(batch, params);
          return { custom_id, result };
        }),
      );
      batch.ended = { at: this.#service.now(), results };
    };
    batch.ending ??= run();
    return batch.ending;
  }

  /** Entries run side by side, so none reads what another of its batch wrote to the cache: the dearest case. */
  async #answer(batch: Batch, params: Record<string, unknown>): Promise<Result> {
    const service = this.#service;
    const exchange = Object.assign(record(service, params, batch.headers), { batchId: batch.id });
    try {
      if (params.stream) invalid('A batch takes no stream');
      const accepted = accept(params);
      const cache = service.cache.use(accepted.request, accepted.parts, exchange.startedAt);
      const answer = await service.answer(accepted.request);
      if ('status' in answer) throw new ApiError(answer);
      if ('fault' in answer && answer.fault === 'expired') return { type: 'expired' };
      if ('fault' in answer) throw new ApiError({ status: 500 });
      const message = messageOf(accepted, answer, cache, 'batch');
      cache.publish();
      bill(exchange, message.usage);
      return { type: 'succeeded', message };
    } catch (error) {
      const failure = failureOf(error);
      Object.assign(exchange, { status: failure.status, error: failure.message });
      return { type: 'errored', error: errorBody(failure, newId('req')) };
    }
  }

  #overdue(batch: Batch): boolean {
    return this.#service.now() >= batch.createdAt + DAY_MS;
  }

  #find(id: string): Batch {
    const batch = this.all.find((candidate) => candidate.id === id);
    if (!batch) throw new ApiError({ status: 404, message: `There is no batch ${id}` });
    return batch;
  }

  #describe({ id, entries, createdAt, ended }: Batch) {
    const time = (ms: number | undefined) => (ms ? new Date(ms).toISOString() : null);
    const count = (type: string) => ended?.results.filter(({ result }) => result.type === type).length ?? 0;
    return {
      id,
      type: 'message_batch',
      processing_status: ended ? 'ended' : 'in_progress',
      request_counts: {
        processing: ended ? 0 : entries.length,
        ...Object.fromEntries(OUTCOMES.map((type) => [type, count(type)])),
      },
      created_at: time(createdAt),
      expires_at: time(createdAt + DAY_MS),
      ended_at: time(ended?.at),
      cancel_initiated_at: null,
      archived_at: null,
      results_url: ended ? `${this.#url}/v1/messages/batches/${id}/results` : null,
    };
  }
}
