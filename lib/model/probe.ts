import * as z from 'zod';
import { Wallet } from '../budget/wallet.ts';
import { Failure } from '../findings/usage.ts';
import { createModel, type ModelOptions } from './model.ts';

/** Enough for the dearest model. What is spent is a fraction of a cent. */
const MAX_COST_USD = 0.5;
/** The service may take three minutes to compile the schema. */
const TIMEOUT_MS = 210_000;

export const Probe = z.object({
  model: z.string(),
  failure: Failure.optional(),
  /** The provider refused or dropped the output format, and the model answered all the same. */
  schemaInPrompt: z.boolean().optional(),
});
export type Probe = z.infer<typeof Probe>;

/** Asks each model one small question, the way that a review asks: streamed, and with a schema for the answer. */
export async function probeModels(options: ModelOptions, models: string[], stopped?: AbortSignal): Promise<Probe[]> {
  // The fallback is asked in its own right, and may not stand in for another.
  const { fallbackModel, ...rest } = options;
  const client = createModel(rest);
  const signal = AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), ...(stopped ? [stopped] : [])]);
  const ask = async (model: string): Promise<Probe> => {
    const outcome = await client.converse({
      pass: 'probe',
      label: model,
      model,
      effort: 'low',
      system: 'You are being asked whether you can be reached.',
      shared: 'This is a test of the connection.',
      prompt: 'Say whether you can read this.',
      tools: [],
      output: z.object({ ok: z.boolean() }),
      maxTurns: 2,
      maxTokens: 1024,
      wallet: new Wallet(MAX_COST_USD),
      signal,
    });
    return outcome.ok ? { model, schemaInPrompt: outcome.schemaInPrompt } : { model, failure: outcome.failure };
  };
  return Promise.all([...new Set([...models, ...(fallbackModel ? [fallbackModel] : [])])].map(ask));
}
