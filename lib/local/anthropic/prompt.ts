import { digest } from '../../findings/digest.ts';
import { type Block, blocksOf, type MessagesRequest } from './request.ts';

export const CHARACTERS_PER_TOKEN = 3.5;

/** Text counts by its length, and anything else by the length of its JSON. */
export const tokensIn = (text: string) => Math.ceil(text.length / CHARACTERS_PER_TOKEN);

/** One tool or content block, in the order in which the service reads a prompt. */
export interface Part {
  section: 'tools' | 'system' | 'user' | 'assistant';
  block?: Block;
  /** Names everything up to and including this part, wherever the cache markers stand. */
  prefix: string;
  /** Tokens up to and including this part. */
  tokens: number;
  /** How many cache markers stand on it, or inside it. */
  markers: number;
}

const isMarked = (block: Block) => 'cache_control' in block && Boolean(block.cache_control);

/** What the model reads of a block. */
function substance(block: Block): string {
  if (block.type === 'text') return block.text;
  if (block.type === 'thinking') return block.thinking;
  if (block.type === 'tool_use') return JSON.stringify([block.id, block.name, block.input]);
  return [block.tool_use_id, block.is_error ? 'error' : '', ...blocksOf(block.content).map(substance)].join('\n');
}

export function partsOf(request: MessagesRequest): Part[] {
  const parts: Part[] = [];
  const add = (section: Part['section'], content: string, markers: number, block?: Block) => {
    const last = parts.at(-1);
    const prefix = digest(last?.prefix, section, block?.type, content);
    parts.push({ section, block, markers, prefix, tokens: (last?.tokens ?? 0) + tokensIn(content) });
  };
  for (const tool of request.tools ?? []) add('tools', JSON.stringify(tool), 0);
  for (const { role, content } of [{ role: 'system' as const, content: request.system }, ...request.messages]) {
    for (const block of blocksOf(content)) {
      const inner = block.type === 'tool_result' ? blocksOf(block.content) : [];
      add(role, substance(block), [...inner, block].filter(isMarked).length, block);
    }
  }
  return parts;
}

export function promptTokens(request: MessagesRequest, parts: Part[]): number {
  const format = request.output_config?.format;
  return (parts.at(-1)?.tokens ?? 0) + (format ? tokensIn(JSON.stringify(format.schema)) : 0);
}
