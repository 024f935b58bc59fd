import { setImmediate } from 'node:timers/promises';
import { maskSecrets } from '../../secrets/mask.ts';
import type { Change } from '../change/change.ts';
import { committedSecrets } from './committed-secrets.ts';
import { conflictMarkers } from './conflict-markers.ts';
import { stillUsed } from './removals/still-used.ts';
import type { CheckResult } from './result.ts';
import { brokenSyntax } from './syntax/broken-syntax.ts';

export type { CheckResult };

const masked = (result: CheckResult): CheckResult => ({
  ...result,
  title: maskSecrets(result.title),
  body: maskSecrets(result.body),
  evidence: result.evidence.map((item) => ({ ...item, quote: maskSecrets(item.quote) })),
});

/** What code alone can find in a change. It reports only what the change introduces, and never a secret's value. */
export async function runChecks(change: Change, signal?: AbortSignal): Promise<CheckResult[]> {
  const results: CheckResult[] = [];
  const sound: Change['files'] = [];
  for (const file of change.files.filter(({ skip }) => !skip)) {
    await setImmediate();
    signal?.throwIfAborted();
    const conflicts = await conflictMarkers(file);
    const broken = conflicts.length > 0 ? conflicts : await brokenSyntax(file);
    results.push(...committedSecrets(file, change.files), ...broken);
    // In a file that does not parse, a definition may only seem to be gone.
    if (broken.length === 0) sound.push(file);
  }
  results.push(...(await stillUsed(change, sound, signal)));
  return results.map(masked);
}
