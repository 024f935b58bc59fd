import { once } from 'node:events';
import type { Anthropic } from '@anthropic-ai/sdk';
import { messageOf } from '../errors/message.ts';
import type { ToolCallRecord } from '../findings/usage.ts';
import type { Conversation } from './conversation.ts';

const MAX_CALLS_IN_A_TURN = 24;
const MAX_CHARACTERS_IN_A_TURN = 160_000;

type Asker = Pick<Conversation<unknown>, 'tools' | 'signal' | 'filter'>;

/** Text as the service takes it: filtered, not empty, and with no half of a surrogate pair. */
export async function sendable({ filter }: Pick<Asker, 'filter'>, text: string): Promise<string> {
  return ((await filter?.(text)) ?? text).toWellFormed().trimEnd() || '[empty]';
}

async function runTool(asker: Asker, { name, input }: Anthropic.ToolUseBlock, index: number) {
  const startedAt = Date.now();
  const ended = new AbortController();
  const signal = AbortSignal.any([asker.signal, ended.signal]);
  try {
    signal.throwIfAborted();
    const tool = asker.tools.find(({ definition }) => definition.name === name);
    if (!tool) throw new Error('There is no such tool.');
    if (index >= MAX_CALLS_IN_A_TURN) throw new Error(`Not run: a turn has at most ${MAX_CALLS_IN_A_TURN} calls.`);
    // The deadline holds even for a tool that ignores it.
    const text = await Promise.race([tool.run(input, signal), once(signal, 'abort').then(() => 'Stopped.')]);
    return { text, failed: false, ms: Date.now() - startedAt };
  } catch (error) {
    return { text: messageOf(error), failed: true, ms: Date.now() - startedAt };
  } finally {
    ended.abort();
  }
}

/** Runs a turn's tool calls side by side. Each gets a result, whatever happens to it. */
export async function toolResults(
  asker: Asker,
  uses: Anthropic.ToolUseBlock[],
  records: ToolCallRecord[],
): Promise<Anthropic.ToolResultBlockParam[]> {
  const runs = await Promise.all(uses.map(async (use, index) => ({ use, ...(await runTool(asker, use, index)) })));
  const results: Anthropic.ToolResultBlockParam[] = [];
  let room = MAX_CHARACTERS_IN_A_TURN;
  for (const { use, text, failed, ms } of runs) {
    const fits = text.length <= room;
    const content = fits
      ? await sendable(asker, text)
      : 'Left out: the results of this turn are too long. Ask for less.';
    if (fits) room -= text.length;
    records.push({ name: use.name, input: use.input, ms, resultCharacters: content.length, failed: failed || !fits });
    results.push({ type: 'tool_result', tool_use_id: use.id, content, ...((failed || !fits) && { is_error: true }) });
  }
  return results;
}
