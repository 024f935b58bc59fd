import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Snapshot } from '../snapshot.ts';
import { splitFields } from '../text/text.ts';

/** Unset means that `.gitattributes` is silent. */
export interface Linguist {
  generated?: boolean;
  vendored?: boolean;
}

/** What the `.gitattributes` files of a snapshot say about these paths, by git's own matching. */
export async function linguistAttributes(snapshot: Snapshot, paths: string[]): Promise<Map<string, Linguist>> {
  const found = new Map<string, Linguist>();
  const sources = [...(await snapshot.entries())].filter(([path]) => /(^|\/)\.gitattributes$/.test(path));
  if (sources.length === 0 || paths.length === 0) return found;

  // `check-attr --source` needs git 2.40, so the files go into a scratch index.
  const { repo } = snapshot;
  const env = { GIT_INDEX_FILE: join(repo.scratchDir, randomUUID()) };
  const input = sources.map(([path, { mode, oid }]) => `${mode} ${oid}\t${path}\0`).join('');
  await repo.git(['-c', 'core.splitIndex=false', 'update-index', '-z', '--index-info'], { env, input });
  const query = ['check-attr', '--cached', '-z', '--stdin', 'linguist-generated', 'linguist-vendored'];
  const fields = splitFields(await repo.git(query, { env, input: paths.map((path) => `${path}\0`).join('') }));

  for (let at = 0; at < fields.length; at += 3) {
    const [path = '', name, value] = fields.slice(at, at + 3);
    if (value === 'unspecified') continue;
    const key = name === 'linguist-generated' ? 'generated' : 'vendored';
    found.set(path, { ...found.get(path), [key]: value !== 'unset' && value !== 'false' });
  }
  return found;
}
