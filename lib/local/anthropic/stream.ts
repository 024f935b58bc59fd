import type { Content, Message } from './message.ts';

export const event = (data: { type: string } & Record<string, unknown>) =>
  `event: ${data.type}\ndata: ${JSON.stringify(data)}\n\n`;

const pieces = (text: string) => text.match(/.{1,200}/gsu) ?? [];

function unfold(block: Content): { start: object; deltas: object[] } {
  switch (block.type) {
    case 'thinking':
      return {
        start: { ...block, thinking: '', signature: '' },
        deltas: [
          ...pieces(block.thinking).map((thinking) => ({ type: 'thinking_delta', thinking })),
          { type: 'signature_delta', signature: block.signature },
        ],
      };
    case 'text':
      return {
        start: { ...block, text: '' },
        deltas: pieces(block.text).map((text) => ({ type: 'text_delta', text })),
      };
    case 'tool_use':
      return {
        start: { ...block, input: {} },
        deltas: pieces(JSON.stringify(block.input)).map((json) => ({ type: 'input_json_delta', partial_json: json })),
      };
  }
}

/** A message as server-sent events: what comes at once, and what comes when the model has finished. */
export function eventsOf(message: Message): { opening: string; rest: string } {
  const { content, usage, stop_reason, stop_details, stop_sequence } = message;
  const blocks = content.flatMap((block, index) => {
    const { start, deltas } = unfold(block);
    return [
      event({ type: 'content_block_start', index, content_block: start }),
      ...deltas.map((delta) => event({ type: 'content_block_delta', index, delta })),
      event({ type: 'content_block_stop', index }),
    ];
  });
  const begun = { content: [], stop_reason: null, stop_details: null, usage: openingUsage(message) };
  return {
    opening: [
      event({ type: 'message_start', message: { ...message, ...begun } }),
      event({ type: 'ping' }),
      blocks[0],
    ].join(''),
    rest: [
      ...blocks.slice(1),
      event({ type: 'message_delta', delta: { stop_reason, stop_details, stop_sequence }, usage }),
      event({ type: 'message_stop' }),
    ].join(''),
  };
}

export const openingUsage = ({ usage }: Message) => ({ ...usage, output_tokens: Math.min(1, usage.output_tokens) });
