import { onTestFinished } from 'vitest';
import { loadChange, resolveRange } from '../../../lib/repo/change/change.ts';
import { mapChange } from '../../../lib/repo/map/map.ts';
import { Repository } from '../../../lib/repo/repository.ts';
import { Snapshot } from '../../../lib/repo/snapshot.ts';
import { createRepository } from '../../support/repository.ts';

export async function open(dir, env = {}) {
  const repo = await Repository.open(dir, env);
  onTestFinished(() => repo.close());
  return repo;
}

export async function snapshotOf(files) {
  const { dir, base } = createRepository(files);
  return new Snapshot(await open(dir), base);
}

export async function mapOfLastCommit(dir) {
  return mapChange(await loadChange(await resolveRange(await open(dir), { base: 'HEAD~', head: 'HEAD' })));
}

export function mapOf(files, changes) {
  const { dir, commit } = createRepository(files);
  commit(changes);
  return mapOfLastCommit(dir);
}
