import * as z from 'zod';
import { digest } from '../../findings/digest.ts';
import { Read } from '../../findings/finding.ts';
import type { PassRecord } from '../../findings/report.ts';
import { aroundOf } from '../evidence/twins.ts';
import type { AnswerStore } from '../host.ts';
import { converse, type Pass, type RunPass, type Setting } from '../passes/converse.ts';
import { unnumbered } from '../passes/layout.ts';
import type { ReadSets } from './reads.ts';

/** `places` names where each of its quotes was found, if anywhere. Version 1 had no read set, so it is never reused. */
const Stored = z.object({
  version: z.literal(2),
  salt: z.string().optional(),
  answer: z.unknown(),
  reads: z.array(Read),
  places: z.string(),
});
type Stored = z.infer<typeof Stored>;

export type PassEvent =
  | { type: 'pass-started'; pass: string; label: string }
  | { type: 'pass-ended'; record: PassRecord; transcript: unknown[] }
  /** The review rests on this answer, so its report keeps it for the next one. */
  | { type: 'answer-used'; key: string; stored: unknown }
  | { type: 'notice'; text: string };

/** Where answers are that have been paid for. Losing one costs money, never a review. */
export interface Memory {
  previous?: Record<string, unknown>;
  store?: AnswerStore;
  /** Only an answer made with this value is reused. */
  salt?: string;
  /** Names what the team asks of every review. */
  guidance: string;
}

const STORE_DOWN = 'The store of finished passes could not be reached, so some may be paid for again.';

/** Runs passes, but takes a stored answer where all that it was shown and all that it read is unchanged. */
export function reusing(
  setting: Setting,
  memory: Memory,
  readSets: ReadSets,
  emit: (event: PassEvent) => void,
): RunPass {
  const { store, salt } = memory;
  const storeDown = () => emit({ type: 'notice', text: STORE_DOWN });
  async function placesOf<T>(pass: Pass<T>, answer: T): Promise<string> {
    const located = await Promise.all(pass.quotes(answer).map((quote) => setting.sources.locate(quote, true)));
    return digest(located.map((found) => found && aroundOf(found)));
  }

  async function recall<T>(key: string, pass: Pass<T>, serves: (answer: T, stored: Stored) => Promise<boolean>) {
    const open = async (value: unknown) => {
      const stored = Stored.safeParse(value).data;
      const answer =
        stored && (salt === undefined || stored.salt === salt) ? pass.output.safeParse(stored.answer).data : undefined;
      const holds =
        stored && answer !== undefined && (await serves(answer, stored)) && (await readSets.unchanged(stored.reads));
      return holds ? { ...stored, answer } : undefined;
    };
    return (await open(memory.previous?.[key])) ?? open(await store?.get(key).catch(storeDown));
  }

  let asked: Promise<unknown> = Promise.resolve();
  return async <T>(pass: Pass<T>) => {
    const { name, label, choice, update } = pass;
    // A shard has no sandbox, and its answers must still be found. Only a verdict is worth paying for again with one.
    const system = setting.systemOf(pass, name === 'verify');
    const key = digest(system, choice.model, choice.effort, memory.guidance, unnumbered(pass.subject ?? pass.prompt));
    const serves = async (answer: T, { places }: Stored) =>
      pass.accepts?.(answer) !== false && (await placesOf(pass, answer)) === places;
    // Passes reach the model in the order in which they were started, so the last ones go without if money runs out.
    const turn = Promise.all([recall(key, pass, serves), asked]);
    asked = turn.then(
      () => {},
      () => {},
    );
    const [kept] = await turn;
    if (kept) {
      const record = {
        pass: name,
        label,
        status: 'reused' as const,
        startedAt: Date.now(),
        ms: 0,
        calls: [],
        toolCalls: [],
      };
      emit({ type: 'answer-used', key, stored: kept });
      emit({ type: 'pass-ended', record, transcript: [] });
      return { answer: kept.answer, reads: kept.reads, key, reused: true };
    }

    const earlier = update && (await recall(update.key, pass, async () => true));
    const calls = [...(earlier?.reads ?? [])];
    emit({ type: 'pass-started', pass: name, label });
    const asking = update && earlier ? { ...pass, prompt: update.prompt } : pass;
    const { record, transcript, ...ending } = await converse(setting, asking, readSets.recording(calls));
    if (ending.failure) {
      const deferred = pass.tentative && ending.failure.kind === 'budget' && record.calls.length === 0;
      if (!deferred) emit({ type: 'pass-ended', record, transcript });
      return { failure: ending.failure };
    }
    const answer = update && earlier ? update.merge(earlier.answer, ending.answer) : ending.answer;
    const reads = [...new Map(calls.map((read) => [JSON.stringify(read), read])).values()];
    const stored: Stored = { version: 2, salt, answer, reads, places: await placesOf(pass, answer) };
    // Stored before anyone hears that the pass has ended, so that a task which dies then has not paid in vain.
    await store?.put(key, stored).catch(storeDown);
    emit({ type: 'answer-used', key, stored });
    emit({ type: 'pass-ended', record, transcript });
    return { answer, reads, key };
  };
}
