import type * as z from 'zod';
import type { Wallet } from '../../budget/wallet.ts';
import type { Read } from '../../findings/finding.ts';
import type { PassRecord } from '../../findings/report.ts';
import type { Failure } from '../../findings/usage.ts';
import type { Tool } from '../../model/conversation.ts';
import { maskSecrets } from '../../secrets/mask.ts';
import type { Quote, Sources } from '../evidence/sources.ts';
import type { ReviewHost } from '../host.ts';
import type { ModelChoice } from '../plan/units.ts';

/** One task for the model. */
export interface Pass<T> {
  name: string;
  label: string;
  choice: ModelChoice;
  /** For a pass that is none of the review's own. */
  system?: string;
  prompt: string;
  output: z.ZodType<T>;
  /** The answer's quotes. If one is not in the commit, the model may try once more. */
  quotes(answer: T): Quote[];
  maxTokens: number;
  maxTurns?: number;
  wallet?: Wallet;
  /** It is tried again if it gets no money now, so that is not recorded as a failure. */
  tentative?: boolean;

  /** What an answer depends on besides its reads, where that is not all of the prompt. */
  subject?: string;
  /** Whether a stored answer still serves. */
  accepts?(answer: T): boolean;
  /** A shorter prompt that brings the answer stored under `key` up to date, if all that it read is unchanged. */
  update?: { key: string; prompt: string; merge(earlier: T, later: T): T };
}

/** `reads` is all that the answer looked up, and `key` is where it is stored. */
export type PassResult<T> =
  | { answer: T; reads: Read[]; key: string; reused?: boolean; failure?: undefined }
  | { answer?: undefined; failure: Failure };

export type RunPass = <T>(pass: Pass<T>) => Promise<PassResult<T>>;

/** What all conversations about one change have in common. */
export interface Setting extends Pick<ReviewHost, 'model' | 'wallet' | 'signal'> {
  briefing: string;
  maxTurns: number;
  sources: Sources;
  systemOf(pass: Pass<unknown>, withSandbox?: boolean): string;
}

export type Conversed<T> = { record: PassRecord; transcript: unknown[] } & (
  | { answer: T; failure?: undefined }
  | { answer?: undefined; failure: Failure }
);

const NO_MODEL = { kind: 'access', message: 'No model is set up.' } as const;

/** One fresh conversation with the model. */
export async function converse<T>(setting: Setting, pass: Pass<T>, tools: Tool[]): Promise<Conversed<T>> {
  const { name, label } = pass;
  const queuedAt = Date.now();
  const outcome = (await setting.model?.converse({
    pass: name,
    label,
    ...pass.choice,
    system: setting.systemOf(pass),
    shared: setting.briefing,
    prompt: pass.prompt,
    tools,
    output: pass.output,
    check: (answer) => setting.sources.complaint(pass.quotes(answer)),
    maxTurns: Math.min(setting.maxTurns, pass.maxTurns ?? Number.POSITIVE_INFINITY),
    maxTokens: pass.maxTokens,
    wallet: pass.wallet ?? setting.wallet,
    signal: setting.signal,
    filter: maskSecrets,
  })) ?? { ok: false, failure: NO_MODEL, calls: [], toolCalls: [], transcript: [] };

  const { calls, toolCalls, transcript } = outcome;
  const startedAt = calls[0]?.startedAt ?? queuedAt;
  const timed = { pass: name, label, startedAt, ms: Date.now() - startedAt, calls, toolCalls };
  if (outcome.ok) return { answer: outcome.answer, record: { ...timed, status: 'done' }, transcript };
  return { failure: outcome.failure, record: { ...timed, status: 'failed', failure: outcome.failure }, transcript };
}
