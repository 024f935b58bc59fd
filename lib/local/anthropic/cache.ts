import { digest } from '../../findings/digest.ts';
import { invalid } from './errors.ts';
import { modelFacts } from './models.ts';
import type { Part, Ttl } from './prompt.ts';
import type { MessagesRequest } from './request.ts';

const LOOK_BACK = 20;
const LIFE_MS = { '5m': 300_000, '1h': 3_600_000 };

export interface Marker {
  index: number;
  ttl: Ttl;
}

export function markersOf(request: MessagesRequest, parts: Part[]): Marker[] {
  const markers = parts.flatMap((part, index) => part.markers.map((ttl) => ({ index, ttl })));
  if (request.cache_control) {
    const index = parts.findLastIndex((part) => !part.block?.type.endsWith('thinking'));
    const ttl = request.cache_control.ttl ?? '5m';
    if (markers.some((marker) => marker.index === index && marker.ttl !== ttl)) {
      invalid('cache_control: the last block is already marked with a different ttl');
    }
    markers.push({ index, ttl });
  }
  if (markers.length > 4) invalid(`At most 4 blocks may have cache_control, and ${markers.length} do`);
  if (markers.some(({ ttl }, at) => ttl === '1h' && markers[at - 1]?.ttl === '5m')) {
    invalid('cache_control: a 1h marker must not follow a 5m marker');
  }
  return markers;
}

/** Where it varies by model, a change loses the most that it can: thinking, effort and format lose everything. */
function keyOf(request: MessagesRequest, { section, prefix }: Part): string {
  const { model, thinking, output_config: output, tool_choice: choice } = request;
  const forMessages = section === 'user' || section === 'assistant' ? (choice?.type ?? 'auto') : '';
  return digest(model, thinking, output?.effort, output?.format, forMessages, prefix);
}

/** The parts at which a read from this marker may end, longest first. A run of calls, or of results, counts once. */
function reach(parts: Part[], marker: Marker): Part[] {
  const reached: Part[] = [];
  let positions = 0;
  for (const part of parts.slice(0, marker.index + 1).reverse()) {
    const type = part.block?.type;
    const sameRun = type?.startsWith('tool_') && reached.at(-1)?.block?.type === type;
    if (!sameRun && ++positions > LOOK_BACK) break;
    reached.push(part);
  }
  return reached;
}

export interface CacheUse {
  read: number;
  written: Record<Ttl, number>;
  /** Makes the writes readable. Called when the response begins. */
  publish(): void;
}

export class PromptCache {
  readonly #entries = new Map<string, { ttl: Ttl; expires: number }>();

  use(request: MessagesRequest, parts: Part[], now: number): CacheUse {
    const markers = markersOf(request, parts);
    let read = 0;
    for (const marker of markers) {
      for (const part of reach(parts, marker)) {
        const entry = this.#entries.get(keyOf(request, part));
        if (!entry || entry.expires <= now) continue;
        entry.expires = now + LIFE_MS[entry.ttl];
        read = Math.max(read, part.tokens);
        break;
      }
    }
    const written = { '5m': 0, '1h': 0 };
    const writes = new Map<string, Ttl>();
    let covered = read;
    for (const { index, ttl } of markers) {
      const part = parts[index];
      if (!part || part.tokens < modelFacts(request.model).leastCacheable || part.tokens <= covered) continue;
      written[ttl] += part.tokens - covered;
      covered = part.tokens;
      writes.set(keyOf(request, part), ttl);
    }
    const publish = () => {
      for (const [key, ttl] of writes) this.#entries.set(key, { ttl, expires: now + LIFE_MS[ttl] });
    };
    return { read, written, publish };
  }
}
