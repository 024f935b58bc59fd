import { onTestFinished } from 'vitest';
import { loadChange, resolveRange } from '../../../lib/repo/change/change.ts';
import { runChecks } from '../../../lib/repo/checks/checks.ts';
import { Repository } from '../../../lib/repo/repository.ts';
import { createRepository } from '../../support/repository.ts';

/** The results of the checks on a commit of `changes` on top of `files`. */
export async function checkChange(files, changes) {
  const { dir, base, commit } = createRepository(files);
  const head = commit(changes);
  const repo = await Repository.open(dir);
  onTestFinished(() => repo.close());
  return runChecks(await loadChange(await resolveRange(repo, { base, head })));
}
