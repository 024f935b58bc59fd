import type { Anthropic } from '@anthropic-ai/sdk';
import * as z from 'zod';
import type { Wallet } from '../budget/wallet.ts';
import type { CallRecord, Failure, ToolCallRecord } from '../findings/usage.ts';

export const Effort = z.enum(['low', 'medium', 'high', 'xhigh', 'max']);
export type Effort = z.infer<typeof Effort>;

export interface Tool {
  definition: Anthropic.Tool;
  /** What it throws goes to the model as a failed result. */
  run(input: unknown, signal: AbortSignal): Promise<string>;
}

export function defineTool<Input>(tool: {
  name: string;
  description: string;
  input: z.ZodType<Input>;
  run(input: Input, signal: AbortSignal): Promise<string>;
}): Tool {
  const { $schema: _, ...schema } = z.toJSONSchema(tool.input);
  return {
    definition: { name: tool.name, description: tool.description, input_schema: { ...schema, type: 'object' } },
    async run(given, signal) {
      // Models write null for an input that they mean to leave out.
      const stated = Object.entries(given ?? {}).filter(([, value]) => value !== null);
      const input = tool.input.safeParse(Object.fromEntries(stated));
      if (!input.success) throw new Error(`The input does not fit this tool:\n${z.prettifyError(input.error)}`);
      return tool.run(input.data, signal);
    },
  };
}

/** One task for the model, from the first request to a checked answer. */
export interface Conversation<T> {
  /** These two name it in the records. */
  pass: string;
  label: string;
  model: string;
  effort: Effort;
  system: string;
  /** What conversations that run side by side have in common. It is cached once for all of them. */
  shared: string;
  prompt: string;
  tools: Tool[];
  output: z.ZodType<T>;
  /** A complaint gives the model one chance to do better. Its second answer is taken as it is. */
  check?(answer: T): Promise<string | undefined>;
  maxTurns: number;
  /** What is enough at medium effort. A higher effort gets more. */
  maxTokens: number;
  wallet: Wallet;
  /** A reason named `TimeoutError` counts as the deadline. */
  signal: AbortSignal;
  /** Applied to all text from outside before it is sent. */
  filter?(text: string): string | Promise<string>;
}

export type Ending<T> = { ok: true; answer: T } | { ok: false; failure: Failure };

export interface Trail {
  calls: CallRecord[];
  toolCalls: ToolCallRecord[];
  transcript: Anthropic.MessageParam[];
  /** The provider refused or dropped the output format, so the model was told the schema in words. */
  schemaInPrompt?: true;
}

export type Outcome<T> = Ending<T> & Trail;
