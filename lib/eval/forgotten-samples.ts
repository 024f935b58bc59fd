import { createHash, randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { type Change, loadChange } from '../repo/change/change.ts';
import { isSource } from '../repo/map/names.ts';
import type { Repository } from '../repo/repository.ts';
import { Snapshot } from '../repo/snapshot.ts';
import { splitFields } from '../repo/text/text.ts';

const COMMITS = 1500;
const SOURCE_FILES = { least: 2, most: 6 };
const MAX_FILES = 12;

/** A commit, and the source file whose edit is undone. */
export interface Sample {
  commit: string;
  parent: string;
  forgotten: string;
}

/** Every recent commit that suits the test, in an order that the seed alone decides. */
export async function drawSamples(repo: Repository, tip: string, seed: number): Promise<Sample[]> {
  const flags = ['--no-merges', '--no-renames', '--no-notes', '--name-status', '-z', '--format=tformat:/%H %P'];
  const fields = splitFields(await repo.git(['log', `-${COMMITS}`, ...flags, tip, '--']));
  const commits: { commit: string; parent: string; files: number; sources: string[] }[] = [];
  for (let at = 0; at < fields.length; at++) {
    const field = fields[at]?.trim() ?? '';
    const last = commits.at(-1);
    if (field.startsWith('/')) {
      const [commit = '', parent = ''] = field.slice(1).split(' ');
      commits.push({ commit, parent, files: 0, sources: [] });
    } else if (last) {
      const path = fields[++at] ?? '';
      last.files++;
      if (field === 'M' && isSource(path)) last.sources.push(path);
    }
  }
  return commits
    .filter(
      ({ files, sources: { length } }) =>
        files <= MAX_FILES && length >= SOURCE_FILES.least && length <= SOURCE_FILES.most,
    )
    .map((each) => ({ ...each, lot: createHash('sha256').update(`${seed} ${each.commit}`).digest() }))
    .sort((a, b) => a.lot.compare(b.lot))
    .map(({ commit, parent, sources, lot }) => ({
      commit,
      parent,
      forgotten: sources[lot.readUInt32BE(28) % sources.length] ?? '',
    }));
}

/** The commit without one file's edit. Its head is a bare tree and its history ends at the parent, so nothing leads to the answer. */
export async function changeWithout(repo: Repository, { commit, parent, forgotten }: Sample): Promise<Change> {
  const base = new Snapshot(repo, parent);
  const entry = (await base.entries()).get(forgotten);
  const env = { GIT_INDEX_FILE: join(repo.scratchDir, randomUUID()) };
  const settings = ['-c', 'core.splitIndex=false'];
  await repo.git([...settings, 'read-tree', commit], { env });
  const input = `${entry?.mode} ${entry?.oid}\t${forgotten}\0`;
  await repo.git([...settings, 'update-index', '-z', '--index-info'], { env, input });
  const head = new Snapshot(repo, await repo.text([...settings, 'write-tree'], { env }));
  return loadChange({ repo, base, head, trusted: base, headCommit: null, tip: parent });
}
