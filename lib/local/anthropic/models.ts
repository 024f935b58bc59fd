import { ApiError } from './errors.ts';

export type Thinking = 'adaptive' | 'enabled' | 'disabled' | 'between_tools';

/** Dollars per million tokens. Kept apart from the product's own table, so that tests can compare the two accounts. */
type Rates = [input: number, write5m: number, write1h: number, read: number, output: number];

export interface ModelFacts {
  rates: Rates;
  /** For prompts of more than 100,000 tokens. */
  longRates?: Rates;
  leastCacheable: number;
  window: number;
  maxOutput: number;
  thinking: Thinking[];
  thinksUnasked: boolean;
  bindsThinking: boolean;
  forcesTools: boolean;
  prefills: boolean;
  hasEffort: boolean;
}

const NEWEST = {
  leastCacheable: 512,
  window: 1_000_000,
  maxOutput: 128_000,
  thinking: ['adaptive'] as Thinking[],
  thinksUnasked: true,
  bindsThinking: true,
  forcesTools: false,
  prefills: false,
  hasEffort: true,
};
const OLDER: Omit<ModelFacts, 'rates'> = {
  ...NEWEST,
  leastCacheable: 1024,
  thinking: ['adaptive', 'disabled'],
  thinksUnasked: false,
  bindsThinking: false,
  forcesTools: true,
};
const OLDEST: Omit<ModelFacts, 'rates'> = {
  ...OLDER,
  leastCacheable: 4096,
  window: 200_000,
  maxOutput: 64_000,
  thinking: ['enabled', 'disabled'],
  prefills: true,
};
const EITHER: Thinking[] = ['adaptive', 'enabled', 'disabled'];
const OPUS: Rates = [5, 6.25, 10, 0.5, 25];

const MODELS = new Map<string, ModelFacts>([
  ['claude-fable-5-2', { ...NEWEST, rates: [8, 10, 16, 0.2, 40] }],
  ['claude-opus-5-5', { ...NEWEST, rates: [4, 5, 8, 0.2, 20] }],
  ['claude-sonnet-5-5', { ...NEWEST, thinking: ['adaptive', 'between_tools'], rates: [2, 2.5, 4, 0.1, 10] }],
  [
    'claude-haiku-5-5',
    {
      ...NEWEST,
      thinking: ['adaptive', 'disabled'],
      forcesTools: true,
      rates: [0.1, 0.125, 0.2, 0.01, 0.5],
      longRates: [0.5, 0.625, 1, 0.05, 2.5],
    },
  ],
  ['claude-fable-5-1', { ...NEWEST, rates: [10, 12.5, 20, 0.25, 50] }],
  ['claude-fable-5', { ...NEWEST, bindsThinking: false, rates: [10, 12.5, 20, 1, 50] }],
  ['claude-opus-5', { ...OLDER, leastCacheable: 512, rates: OPUS }],
  ['claude-opus-4-8', { ...OLDER, rates: OPUS }],
  ['claude-opus-4-7', { ...OLDER, leastCacheable: 2048, rates: OPUS }],
  ['claude-opus-4-6', { ...OLDER, leastCacheable: 4096, thinking: EITHER, rates: OPUS }],
  ['claude-opus-4-5', { ...OLDEST, rates: OPUS }],
  ['claude-sonnet-5', { ...OLDER, rates: [2, 2.5, 4, 0.2, 10] }],
  ['claude-sonnet-4-6', { ...OLDER, thinking: EITHER, rates: [3, 3.75, 6, 0.3, 15] }],
  ['claude-haiku-4-5', { ...OLDEST, hasEffort: false, rates: [1, 1.25, 2, 0.1, 5] }],
]);
const DATED = new Map([
  ['claude-haiku-4-5-20251001', 'claude-haiku-4-5'],
  ['claude-opus-4-5-20251101', 'claude-opus-4-5'],
]);

export function modelFacts(id: string): ModelFacts {
  const facts = MODELS.get(DATED.get(id) ?? id);
  if (!facts) throw new ApiError({ status: 404, message: `model: ${id}` });
  return facts;
}

export interface Usage {
  input_tokens: number;
  output_tokens: number;
  cache_creation_input_tokens: number;
  cache_read_input_tokens: number;
  cache_creation: { ephemeral_5m_input_tokens: number; ephemeral_1h_input_tokens: number };
  service_tier: 'standard' | 'batch';
}

export function costOf(model: string, usage: Usage): number {
  const { rates, longRates = rates } = modelFacts(model);
  const prompt = usage.input_tokens + usage.cache_creation_input_tokens + usage.cache_read_input_tokens;
  const [input, write5m, write1h, read, output] = prompt > 100_000 ? longRates : rates;
  const listed =
    usage.input_tokens * input +
    usage.cache_creation.ephemeral_5m_input_tokens * write5m +
    usage.cache_creation.ephemeral_1h_input_tokens * write1h +
    usage.cache_read_input_tokens * read +
    usage.output_tokens * output;
  return (listed / 1e6) * (usage.service_tier === 'batch' ? 0.5 : 1);
}
