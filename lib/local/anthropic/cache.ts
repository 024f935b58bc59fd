import { digest } from '../../findings/digest.ts';
import { modelFacts } from './models.ts';
import type { Part } from './prompt.ts';
import type { MessagesRequest } from './request.ts';

const LOOK_BACK = 20;
const LIFE_MS = 300_000;

/** Where it varies by model, a change loses the most that it can: thinking, effort and format lose everything. */
function keyOf(request: MessagesRequest, { section, prefix }: Part): string {
  const { model, thinking, output_config: output, tool_choice: choice } = request;
  const forMessages = section === 'user' || section === 'assistant' ? (choice?.type ?? 'auto') : '';
  return digest(model, thinking, output?.effort, output?.format, forMessages, prefix);
}

/** The parts at which a read from a marked part may end, longest first. A run of calls, or of results, counts once. */
function reach(parts: Part[], marked: Part): Part[] {
  const reached: Part[] = [];
  let positions = 0;
  for (const part of parts.slice(0, parts.indexOf(marked) + 1).reverse()) {
    const type = part.block?.type;
    const sameRun = type?.startsWith('tool_') && reached.at(-1)?.block?.type === type;
    if (!sameRun && ++positions > LOOK_BACK) break;
    reached.push(part);
  }
  return reached;
}

export interface CacheUse {
  read: number;
  written: number;
  /** Makes the writes readable. Called when the response begins. */
  publish(): void;
}

export class PromptCache {
  readonly #expiries = new Map<string, number>();

  use(request: MessagesRequest, parts: Part[], now: number): CacheUse {
    const marked = parts.filter(({ markers }) => markers > 0);
    const renew = (part: Part) => this.#expiries.set(keyOf(request, part), now + LIFE_MS);
    const isCached = (part: Part) => (this.#expiries.get(keyOf(request, part)) ?? 0) > now;
    const hits = marked.flatMap((part) => reach(parts, part).find(isCached) ?? []);
    hits.forEach(renew);
    const read = Math.max(0, ...hits.map(({ tokens }) => tokens));
    const writes = marked.filter(({ tokens }) => tokens > read && tokens >= modelFacts(request.model).leastCacheable);
    return { read, written: (writes.at(-1)?.tokens ?? read) - read, publish: () => writes.forEach(renew) };
  }
}
