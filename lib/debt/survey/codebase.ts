import { loadRules, type Rule } from '../../config/rules.ts';
import type { Config } from '../../config/schema.ts';
import type { Snapshot } from '../../repo/snapshot.ts';
import { Sources } from '../../review/evidence/sources.ts';
import { type Survey, survey } from './survey.ts';

/** One commit, with all that the questions about it draw on. */
export interface Codebase extends Survey {
  snapshot: Snapshot;
  config: Config;
  rules: Rule[];
  sources: Sources;
  notices: string[];
  heatOf(path: string): number;
}

export async function loadCodebase(snapshot: Snapshot, config: Config, signal: AbortSignal): Promise<Codebase> {
  const surveyed = await survey(snapshot, config.ignore, signal);
  const { rules, notices } = await loadRules(snapshot, [...surveyed.files.keys()]);
  const { repo, id } = snapshot;
  // To the engine's quote checks, a commit is a change in which nothing changed.
  const change = { repo, base: snapshot, head: snapshot, trusted: snapshot, headCommit: id, tip: id, files: [] };
  const heatOf = (path: string) => surveyed.files.get(path)?.heat ?? 0;
  return { ...surveyed, snapshot, config, rules, notices, heatOf, sources: new Sources(change, rules) };
}
