import type * as z from 'zod';
import type { Wallet } from '../../budget/wallet.ts';
import { digest } from '../../findings/digest.ts';
import type { Failure } from '../../findings/usage.ts';
import { maskSecrets } from '../../secrets/mask.ts';
import type { Quote } from '../evidence/sources.ts';
import type { ModelChoice } from '../plan/units.ts';
import { type PassName, systemPrompt } from '../prompts.ts';
import type { Run } from '../run.ts';

export interface Pass<T> {
  name: PassName;
  label: string;
  choice: ModelChoice;
  prompt: string;
  output: z.ZodType<T>;
  /** The answer's quotes. If one is not in the commit, the model may try once more. */
  quotes(answer: T): Quote[];
  maxTokens: number;
  maxTurns?: number;
  wallet?: Wallet;
}

export type PassResult<T> = { answer: T; failure?: undefined } | { answer?: undefined; failure: Failure };

/** A key under which an answer is kept. It changes with the prompt, the model, the team's rules and `subject`. */
export function keyOf(run: Run, name: PassName, choice: ModelChoice, ...subject: unknown[]): string {
  return digest(
    // A shard has no sandbox, and its answers must still be found. Only a verdict is worth paying for again with one.
    systemPrompt(name, run.profiles, name === 'verify' && run.sandbox !== undefined),
    choice.model,
    choice.effort,
    run.guidanceDigest,
    subject,
  );
}

export function noteReuse(run: Run, pass: PassName, label: string): void {
  const record = { pass, label, status: 'reused' as const, startedAt: Date.now(), ms: 0, calls: [], toolCalls: [] };
  run.records.push(record);
  run.host.onProgress?.({ type: 'pass-ended', record, transcript: [] });
}

/** One fresh conversation with the model. `keep` stores a good answer before anyone is told that the pass has ended. */
export async function converse<T>(
  run: Run,
  pass: Pass<T>,
  keep?: (answer: T) => Promise<unknown>,
): Promise<PassResult<T>> {
  const { host, config } = run;
  const { name, label } = pass;
  if (!host.model) return { failure: { kind: 'access', message: 'No model is set up.' } };

  const queuedAt = Date.now();
  host.onProgress?.({ type: 'pass-started', pass: name, label });
  const outcome = await host.model.converse({
    pass: name,
    label,
    ...pass.choice,
    system: systemPrompt(name, run.profiles, run.sandbox !== undefined),
    shared: run.briefing,
    prompt: pass.prompt,
    tools: run.tools,
    output: pass.output,
    check: (answer) => run.sources.complaint(pass.quotes(answer)),
    maxTurns: Math.min(config.limits.maxTurns, pass.maxTurns ?? Number.POSITIVE_INFINITY),
    maxTokens: pass.maxTokens,
    wallet: pass.wallet ?? host.wallet,
    signal: host.signal,
    filter: (text) => maskSecrets(text),
  });
  if (outcome.ok) await keep?.(outcome.answer);

  const { calls, toolCalls, transcript } = outcome;
  const startedAt = calls[0]?.startedAt ?? queuedAt;
  const ending = outcome.ok ? { status: 'done' as const } : { status: 'failed' as const, failure: outcome.failure };
  const record = { pass: name, label, ...ending, startedAt, ms: Date.now() - startedAt, calls, toolCalls };
  run.records.push(record);
  host.onProgress?.({ type: 'pass-ended', record, transcript });
  return outcome.ok ? { answer: outcome.answer } : { failure: outcome.failure };
}

/** The answer kept under `key` while its quotes still hold, or else a new one. */
export async function recallOrConverse<T>(run: Run, key: string, pass: Pass<T>): Promise<PassResult<T>> {
  const answer = await run.memory.recall(key, pass.output);
  if (answer === undefined || (await run.sources.complaint(pass.quotes(answer)))) {
    return converse(run, pass, (fresh) => run.memory.keep(key, fresh));
  }
  noteReuse(run, pass.name, pass.label);
  return { answer };
}
