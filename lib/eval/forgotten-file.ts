import { mapChange } from '../repo/map/map.ts';
import { isSource } from '../repo/map/names.ts';
import { type Repository, RepositoryError } from '../repo/repository.ts';
import { changeWithout, drawSamples } from './forgotten-samples.ts';

const FIRST = 10;

export interface ForgottenFileOptions {
  /** 20 by default. Fewer are run where fewer commits suit. */
  samples?: number;
  /** 1 by default. */
  seed?: number;
  /** Commits are drawn from its history; HEAD by default. */
  ref?: string;
}

export interface ForgottenFileCase {
  commit: string;
  forgotten: string;
  /** Its place among the source files on the map, from 1; null if it is not there. */
  rank: number | null;
  hit: boolean;
  /** How long the map took. */
  milliseconds: number;
}

/** Undoes one source file's edit in real commits, and counts how often the map names it among its first ten source files. */
export async function forgottenFileTest(
  repo: Repository,
  { samples = 20, seed = 1, ref = 'HEAD' }: ForgottenFileOptions = {},
): Promise<{ hits: number; cases: ForgottenFileCase[] }> {
  const drawn = await drawSamples(repo, await repo.commit(ref), seed);
  if (drawn.length === 0) {
    throw new RepositoryError(
      `No recent commit of ${ref} in ${repo.dir} modifies 2 to 6 source files. Use a repository with more history.`,
    );
  }
  const cases: ForgottenFileCase[] = [];
  for (const sample of drawn.slice(0, samples)) {
    const change = await changeWithout(repo, sample);
    const started = performance.now();
    const related = await mapChange(change);
    const milliseconds = Math.round(performance.now() - started);
    const rank =
      related.filter(({ path }) => isSource(path)).findIndex(({ path }) => path === sample.forgotten) + 1 || null;
    cases.push({
      commit: sample.commit,
      forgotten: sample.forgotten,
      rank,
      hit: rank !== null && rank <= FIRST,
      milliseconds,
    });
  }
  return { hits: cases.filter(({ hit }) => hit).length, cases };
}
