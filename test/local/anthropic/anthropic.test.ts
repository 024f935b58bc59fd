import Anthropic from '@anthropic-ai/sdk';
import { describe, expect, it, onTestFinished } from 'vitest';
import { startAnthropic } from '../../../lib/local/anthropic/anthropic.ts';

async function start(answer = () => ({ text: 'Hello' }), timing = {}) {
  const service = await startAnthropic({ answer, ...timing });
  onTestFinished(service.stop);
  return { service, client: new Anthropic({ apiKey: service.apiKey, baseURL: service.url, maxRetries: 0 }) };
}

const ask = (more = {}) => ({
  model: 'claude-sonnet-5-5',
  max_tokens: 1000,
  messages: [{ role: 'user', content: 'Go' }],
  ...more,
});
const marked = (tokens) => ({ type: 'text', text: 'x'.repeat(tokens * 3.5), cache_control: { type: 'ephemeral' } });
const object = (properties) => ({ type: 'object', properties, additionalProperties: false });
const format = (schema) => ({ output_config: { format: { type: 'json_schema', schema } } });
const many = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const tools = [{ name: 'read', input_schema: object({ path: { type: 'string' } }) }];
const call = { role: 'assistant', content: [{ type: 'tool_use', id: 't', name: 'read', input: {} }] };

describe('messages', () => {
  it('gives the same message streamed and plain, and bills both', async () => {
    const { service, client } = await start(() => ({ json: { word: '🙂'.repeat(300) }, outputTokens: 500 }));
    const plain = await client.messages.create(ask());
    const streamed = await client.messages.stream(ask()).finalMessage();
    expect(plain.content.map((block) => block.type)).toEqual(['thinking', 'text']);
    expect(streamed).toMatchObject({ content: plain.content, usage: plain.usage, stop_reason: 'end_turn' });
    expect(service.costUsd()).toBeCloseTo((2 * (1 * 2 + 500 * 10)) / 1e6, 9);
  });

  it('cuts an answer off at max_tokens', async () => {
    const { client } = await start(() => ({ text: 'x'.repeat(700) }));
    const message = await client.messages.create(ask({ max_tokens: 10 }));
    expect(message).toMatchObject({ stop_reason: 'max_tokens', usage: { output_tokens: 10 } });
    expect(message.content[1].text).toHaveLength(35);
  });

  it('accepts an appended history and refuses an edited one', async () => {
    const { client } = await start(() => ({ tools: [{ name: 'read', input: { path: 'a' } }] }));
    const { content } = await client.messages.stream(ask({ tools })).finalMessage();
    const result = { type: 'tool_result', tool_use_id: content[1].id, content: 'text' };
    const later = [
      { role: 'assistant', content },
      { role: 'user', content: [result] },
    ];
    const moved = { role: 'user', content: [{ type: 'text', text: 'Go', cache_control: { type: 'ephemeral' } }] };
    expect((await client.messages.create(ask({ tools, messages: [moved, ...later] }))).stop_reason).toBe('tool_use');
    await expect(client.messages.create(ask({ tools, system: 'New', messages: [moved, ...later] }))).rejects.toThrow(
      'bound to a different conversation',
    );
  });

  it.each([
    ['temperature', { temperature: 0 }],
    ['404', { model: 'claude-sonnet-4-5' }],
    [
      'does not support "adaptive"',
      { model: 'claude-haiku-4-5', thinking: { type: 'adaptive', display: 'summarized' } },
    ],
    ['thinking.type', { thinking: { type: 'disabled' } }],
    ['has no effort', { model: 'claude-haiku-4-5', output_config: { effort: 'low' } }],
    ['tool_choice.type', { tools, tool_choice: { type: 'any' } }],
    ['prefill', { messages: [...ask().messages, { role: 'assistant', content: '{' }] }],
    ['tool_result', { tools, messages: [...ask().messages, call, ...ask().messages] }],
    ["'minimum' is not supported", format(object({ line: { type: 'integer', minimum: 1 } }))],
    ['additionalProperties', format({ type: 'object' })],
    ['recursive', format(object({ child: { $ref: '#' } }))],
    ['24 optional', format(object(Object.fromEntries(many(25, (n) => [`p${n}`, { type: 'string' }]))))],
    ['At most 4', { system: many(5, () => marked(2)) }],
    ['ttl', { system: [{ ...marked(2), cache_control: { type: 'ephemeral', ttl: '1h' } }] }],
    ['prompt is too long', { model: 'claude-haiku-4-5', system: [marked(200_000)] }],
  ])('refuses a request with "%s", free of charge', async (reason, more) => {
    const { service, client } = await start();
    await expect(client.messages.create(ask(more))).rejects.toThrow(reason);
    expect(service.costUsd()).toBe(0);
  });

  it('refuses a wrong key', async () => {
    const { client } = await start();
    await expect(client.withOptions({ apiKey: 'no' }).messages.create(ask())).rejects.toMatchObject({ status: 401 });
  });

  it.each([
    [
      { status: 429, errorCode: 'ramp_limit_exceeded' },
      { type: 'rate_limit_error', errorCode: 'ramp_limit_exceeded' },
    ],
    [{ fault: 'stream-error' }, { status: undefined, type: 'overloaded_error' }],
    [{ fault: 'cut-stream' }, { message: expect.stringContaining('ended') }],
    [{ fault: 'reset' }, { message: expect.stringContaining('Connection') }],
    [{ fault: 'silent' }, { message: expect.stringContaining('timed out') }],
  ])('plays the fault %j', async (fault, error) => {
    const { client } = await start(() => fault);
    const timeout = fault.fault === 'silent' ? 50 : 60_000;
    await expect(client.messages.stream(ask(), { timeout }).finalMessage()).rejects.toMatchObject(error);
  });
});

describe('the prompt cache', () => {
  const use = async (client, more) => {
    const { usage } = await client.messages.create(ask({ system: [marked(1000)], ...more }));
    return [usage.cache_creation_input_tokens, usage.cache_read_input_tokens];
  };

  it('writes once, reads while it is renewed, and forgets after five minutes', async () => {
    const { service, client } = await start();
    const seen = [];
    for (const seconds of [0, 200, 200, 301]) {
      service.advance(seconds * 1000);
      seen.push((await use(client))[1]);
    }
    expect(seen).toEqual([0, 1000, 1000, 0]);
  });

  it('loses the prefix to other tools, another format or another model, and keeps none that is too short', async () => {
    const { client } = await start();
    await use(client);
    for (const more of [{ tools }, format(object({})), { model: 'claude-opus-5-5' }]) {
      expect((await use(client, more))[1]).toBe(0);
    }
    expect(await use(client, { system: [marked(500)] })).toEqual([0, 0]);
  });

  it('looks back twenty positions and no further', async () => {
    const { client } = await start();
    await use(client);
    const behind = (count) => ({
      system: 'x'.repeat(3500),
      messages: [
        {
          role: 'user',
          content: [...many(count - 1, () => ({ type: 'text', text: `${count}` })), { ...marked(1), text: '.' }],
        },
      ],
    });
    expect(await use(client, behind(19))).toEqual([19, 1000]);
    expect(await use(client, behind(20))).toEqual([1020, 0]);
  });

  it('charges a write to every request that starts before the first response', async () => {
    const bothArrived = Promise.withResolvers();
    const { service, client } = await start(async () => {
      if (service.requests.length === 2) bothArrived.resolve();
      return bothArrived.promise.then(() => ({ text: 'Hello' }));
    });
    expect((await Promise.all([use(client), use(client)])).flat()).toEqual([1000, 0, 1000, 0]);
  });
});

describe('batches', () => {
  const entry = (id, more = {}) => ({ custom_id: id, params: ask({ system: id, ...more }) });

  it('shows no progress, then gives every kind of result out of order at half price', async () => {
    const answers = { late: { fault: 'expired' }, busy: { status: 529 } };
    const { service, client } = await start((request) => answers[request.system] ?? { text: 'Hi', outputTokens: 100 });
    service.batches.endAfterPolls = Infinity;
    const requests = [entry('one'), entry('two'), entry('late'), entry('busy'), entry('wrong', { top_k: 1 })];
    const { id } = await client.messages.batches.create({ requests });
    expect((await client.messages.batches.retrieve(id)).request_counts.processing).toBe(5);
    await service.batches.end();
    const lines = await Array.fromAsync(await client.messages.batches.results(id));
    const outcomes = lines.map(({ custom_id, result }) => [custom_id, result.error?.error.type ?? result.type]);
    expect(Object.fromEntries(outcomes)).toEqual({
      one: 'succeeded',
      two: 'succeeded',
      late: 'expired',
      busy: 'overloaded_error',
      wrong: 'invalid_request_error',
    });
    expect(lines.map((line) => line.custom_id)).not.toEqual(requests.map((request) => request.custom_id));
    expect(service.costUsd()).toBeCloseTo((2 * 2 + 100 * 10) / 1e6, 9);
  });

  it('creates a batch whose reply is lost, so that a blind retry creates two', async () => {
    const { service, client } = await start();
    service.batches.loseReplies = 1;
    await client.messages.batches.create({ requests: [entry('one')] }, { maxRetries: 1 });
    expect(await Array.fromAsync(client.messages.batches.list({ limit: 1 }))).toHaveLength(2);
  });

  it('refuses a path as an id, a repeated id and a batch past a limit', async () => {
    const { service, client } = await start();
    const create = (...ids) => client.messages.batches.create({ requests: ids.map((id) => entry(id)) });
    await expect(create('src/a.ts')).rejects.toThrow('custom_id');
    await expect(create('a', 'a')).rejects.toThrow('unique');
    service.batches.maxRequests = 1;
    await expect(create('a', 'b')).rejects.toThrow('1 entries');
    service.batches.maxBytes = 10;
    await expect(create('a')).rejects.toMatchObject({ status: 413 });
  });
});
