import { setImmediate } from 'node:timers/promises';
import { maskSecrets } from '../../secrets/mask.ts';
import type { Change } from '../change.ts';
import { brokenSyntax } from './broken-syntax.ts';
import { committedSecrets } from './committed-secrets.ts';
import { conflictMarkers } from './conflict-markers.ts';
import { removedSymbols } from './removed-symbols.ts';
import type { CheckResult } from './result.ts';

export type { CheckResult };

async function masked(result: CheckResult): Promise<CheckResult> {
  const evidence = result.evidence.map(async (item) => ({ ...item, quote: await maskSecrets(item.quote) }));
  const [title, body] = await Promise.all([maskSecrets(result.title), maskSecrets(result.body)]);
  return { ...result, title, body, evidence: await Promise.all(evidence) };
}

/** What code alone can find in a change. It reports only what the change introduces, and never a secret's value. */
export async function runChecks(change: Change, signal?: AbortSignal): Promise<CheckResult[]> {
  const results: CheckResult[] = [];
  const sound: Change['files'] = [];
  for (const file of change.files.filter(({ skip }) => !skip)) {
    await setImmediate();
    signal?.throwIfAborted();
    const conflicts = conflictMarkers(file);
    const broken = conflicts.length > 0 ? conflicts : await brokenSyntax(file);
    results.push(...(await committedSecrets(file, change.files)), ...broken);
    // In a file that does not parse, a definition may only seem to be gone.
    if (broken.length === 0) sound.push(file);
  }
  results.push(...(await removedSymbols(change, sound)));
  return Promise.all(results.map(masked));
}
