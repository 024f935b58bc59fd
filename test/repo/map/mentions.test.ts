import { describe, expect, it } from 'vitest';
import { findMentions } from '../../../lib/repo/map/mentions.ts';
import { snapshotOf } from './open.ts';

describe('findMentions', () => {
  it('finds whole terms that share a prefix or hold special characters, in files with any name', async () => {
    const snapshot = await snapshotOf({ 'a\nb.txt': 'load\nloadAll reload\nget(a|b]\\d\ngröße\n' });
    const mentions = await findMentions(snapshot, ['load', 'loadAll', 'loa', 'get(a|b]\\d', 'größe']);
    expect([...mentions].map(([term, files]) => [term, files.get('a\nb.txt')])).toEqual([
      ['load', [1]],
      ['loadAll', [2]],
      ['get(a|b]\\d', [3]],
      ['größe', [4]],
    ]);
  });

  it('gives up a term that floods the answer, and still finds the rare one', async () => {
    const common = 'c'.repeat(80);
    const snapshot = await snapshotOf({ 'a.txt': `${common}\n`.repeat(80_000), 'z.txt': 'rare\n' });
    expect((await findMentions(snapshot, [common, 'rare'])).get('rare')).toEqual(new Map([['z.txt', [1]]]));
  });
});
