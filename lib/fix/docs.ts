import type { Config } from '../config/schema.ts';
import { globMatcher } from '../repo/paths/globs.ts';
import type { FixWish } from './result.ts';

/** What `fix.docs` asks for a change to these paths, if anything. `commit` holds only if every rule that applies allows it. */
export function docsWish({ fix }: Config, paths: string[]): { wish: FixWish; commit: boolean } | undefined {
  const rules = fix.docs.filter(({ when }) => paths.some(globMatcher(when)));
  if (rules.length === 0) return undefined;
  const instruction = [
    'Bring the docs in step with this change. Edit only what it has made wrong or incomplete.',
    ...rules.map(({ when, update }) => `The docs in ${update.join(', ')} describe ${when.join(', ')}.`),
  ].join('\n');
  const only = rules.flatMap(({ update }) => update);
  return { wish: { instruction, only }, commit: fix.enabled && rules.every(({ commit }) => commit) };
}
