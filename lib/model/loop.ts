import type { Anthropic } from '@anthropic-ai/sdk';
import type { Failure } from '../findings/usage.ts';
import { type Connection, call } from './call.ts';
import type { Conversation, Ending, Trail } from './conversation.ts';
import { mostTokens, thinkingOf, tokensFor } from './effort.ts';
import { outputConfig, readAnswer, schemaInWords } from './output.ts';
import { tokensAtMost } from './prices.ts';
import { sendable, toolResults } from './tool-results.ts';

/** For what the service adds to a prompt: its instructions on tools and on the output format. */
const OVERHEAD_TOKENS = 1000;
const CACHED = { cache_control: { type: 'ephemeral' as const } };
const LAST_TURN = 'No more tool calls are possible. Give your answer now, from what you have read.';

type Block = Anthropic.TextBlockParam | Anthropic.ToolResultBlockParam;
const text = (words: string): Anthropic.TextBlockParam => ({ type: 'text', text: words });

const FAILURES = {
  cutOff: { kind: 'cut-off', message: "The model's answer was cut off." },
  malformed: { kind: 'malformed', message: "The model's answer was not in the required format." },
  turns: { kind: 'turns', message: 'The model used up its turns without an answer.' },
} satisfies Record<string, Failure>;

function refusal({ stop_details }: Anthropic.Message): Failure {
  const category = stop_details?.category ? ` (${stop_details.category})` : '';
  return { kind: 'refused', message: `The model refused to answer${category}.` };
}

/**
 * The tool loop. Nothing that was sent is ever changed, save where the cache markers stand: the service refuses a
 * thinking block whose history differs.
 */
export async function runLoop<T>(
  conversation: Conversation<T>,
  connection: Connection,
  trail: Trail,
): Promise<Ending<T>> {
  const { model, effort, tools, output, maxTurns } = conversation;
  const shared = await sendable(conversation, conversation.shared);
  const fixed = {
    system: [{ ...text(conversation.system), ...CACHED }],
    ...(tools.length > 0 && { tools: tools.map(({ definition }) => definition) }),
    ...thinkingOf(model),
  };
  const { format, ...plain } = outputConfig(model, effort, output);
  const prefix = `${effort}\n${conversation.system}\n${shared}`;
  const history: Anthropic.MessageParam[] = [];

  let next: Block[] = [{ ...text(shared), ...CACHED }, text(await sendable(conversation, conversation.prompt))];
  let tokensSoFar = OVERHEAD_TOKENS + tokensAtMost(fixed);
  let maxTokens = tokensFor(model, effort, conversation.maxTokens);
  let schemaTold = false;
  /** A gateway may drop the output format without a word, and the model then cannot know what was wanted. */
  let formatDropped = false;
  let repaired = false;
  /** An answer in the right form that `check` complained of. It is better than none. */
  let flawed: Ending<T> | undefined;
  const fail = (failure: Failure): Ending<T> => flawed ?? { ok: false, failure };

  for (let turn = 1; turn <= maxTurns; turn++) {
    let content = next;
    let tellsSchema = false;
    const reply = await call(connection, conversation, {
      prefix,
      maxTokens,
      promptTokensAtMost: tokensSoFar + tokensAtMost([next, LAST_TURN, schemaTold ? '' : schemaInWords(output)]),
      request(lastAffordable) {
        const last = tools.length > 0 && (lastAffordable || turn === maxTurns);
        const { refusesFormat } = connection.traffic;
        tellsSchema = (refusesFormat || formatDropped) && !schemaTold;
        const told = tellsSchema ? [...next, text(schemaInWords(output))] : next;
        content = last ? [...told, text(LAST_TURN)] : told;
        const worthCaching = tools.length > 0 && !last;
        const marked = content.map((block) =>
          worthCaching && block === told.at(-1) ? { ...block, ...CACHED } : block,
        );
        const messages = [...history, { role: 'user' as const, content: marked }];
        const config = refusesFormat ? plain.effort && plain : { ...plain, format };
        return {
          ...fixed,
          messages,
          ...(config && { output_config: config }),
          ...(last && { tool_choice: { type: 'none' as const } }),
        };
      },
    });
    if (reply.failure) return fail(reply.failure);

    const { message } = reply;
    const exchange: Anthropic.MessageParam[] = [
      { role: 'user', content },
      { role: 'assistant', content: message.content.filter((block) => block.type !== 'text' || block.text.trim()) },
    ];
    trail.transcript.push(...exchange);
    if (tellsSchema) trail.schemaInPrompt = true;
    if (message.stop_reason === 'refusal') return fail(refusal(message));
    if (message.stop_reason === 'model_context_window_exceeded') return fail(FAILURES.cutOff);
    if (message.stop_reason === 'max_tokens') {
      if (repaired || turn === maxTurns || maxTokens >= mostTokens(model)) return fail(FAILURES.cutOff);
      repaired = true;
      maxTokens = Math.min(maxTokens * 2, mostTokens(model));
      continue;
    }

    history.push(...exchange.filter((one) => one.content.length > 0));
    schemaTold ||= tellsSchema;
    const { input_tokens, output_tokens, cache_read_input_tokens, cache_creation_input_tokens } = message.usage;
    tokensSoFar = input_tokens + output_tokens + (cache_read_input_tokens ?? 0) + (cache_creation_input_tokens ?? 0);
    const uses = message.content.filter((block) => block.type === 'tool_use');
    if (uses.length > 0 || message.stop_reason === 'pause_turn') {
      if (turn === maxTurns) break;
      next = uses.length > 0 ? await toolResults(conversation, uses, trail.toolCalls) : [text('Go on.')];
      continue;
    }

    const read = readAnswer(message, output);
    const mayRepair = !repaired && turn < maxTurns;
    let { complaint } = read;
    if (read.complaint === undefined) {
      complaint = mayRepair ? await conversation.check?.(read.answer) : undefined;
      if (!complaint) return { ok: true, answer: read.answer };
      flawed = { ok: true, answer: read.answer };
    }
    if (!mayRepair) return fail(FAILURES.malformed);
    repaired = true;
    formatDropped = read.complaint !== undefined && connection.access.provider === 'gateway';
    next = [text(await sendable(conversation, complaint ?? ''))];
  }
  return fail(FAILURES.turns);
}
