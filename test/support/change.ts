import { onTestFinished } from 'vitest';
import { loadChange, resolveRange } from '../../lib/repo/change/change.ts';
import { Repository } from '../../lib/repo/repository.ts';
import { createRepository } from './repository.ts';

/** The change between two refs of a test repository. With no `head`, its working tree. */
export async function changeIn(dir, refs, ignore = []) {
  const repo = await Repository.open(dir);
  onTestFinished(() => repo.close());
  return loadChange(await resolveRange(repo, refs), ignore);
}

/** A change from one set of files to another. */
export function changeOf(before, after, ignore = []) {
  const { dir, base, commit } = createRepository(before);
  return changeIn(dir, { base, head: commit(after) }, ignore);
}
