import { isSource } from '../../repo/map/names.ts';
import { linguistAttributes } from '../../repo/paths/attributes.ts';
import { isTest, saysItIsGenerated, skipByContent, skipByName } from '../../repo/paths/file-kinds.ts';
import { globMatcher } from '../../repo/paths/globs.ts';
import { pushTo } from '../../repo/push-to.ts';
import { type Snapshot, SYMLINK_MODE } from '../../repo/snapshot.ts';
import type { Import } from '../../repo/syntax/imports.ts';
import type { Hotspot, Todo } from '../report.ts';
import { estimateBranches } from './branches.ts';
import { type RecentChanges, recentChanges } from './changes.ts';
import { type Measured, rankByHeat } from './heat.ts';
import { importsIn, resolveImports } from './imports.ts';
import { todosIn } from './todos.ts';

const FILES_AT_ONCE = 1000;
const HEADER_LINES = 60;
const COMMENT = /^\s*(\/[/*]|\*|#|<\?php|<!--|--|"""|$)/;
const MADE_BY_A_TOOL =
  /^\W*(this (file|code|class|migration) (is|was|has been) )?((auto-?|automatically )generated\b|generated (by|from|with|automatically)\b)/i;

/** What code alone knows of a commit. */
export interface Survey {
  /** The source files, hottest first. Tests, examples and generated or ignored files are left out. */
  files: Map<string, Hotspot & { oid: string }>;
  /** Every path that is neither ignored, generated nor vendored. */
  paths: string[];
  imports: Map<string, string[]>;
  /** Tests included. */
  importers: Map<string, string[]>;
  todos: Todo[];
  /** The figures may be incomplete. */
  stopped: boolean;
}

/** A review reads a generated migration, since it runs on real data. Nobody mends one, so here its folder is no excuse. */
const plainName = (path: string) => path.replace(/migrat|alembic/gi, '_');

async function ownPaths(snapshot: Snapshot, ignore: string[]): Promise<string[]> {
  const ignored = globMatcher(ignore);
  const entries = [...(await snapshot.entries())];
  const paths = entries.filter(([path, { mode }]) => mode !== SYMLINK_MODE && !ignored(path)).map(([path]) => path);
  const attributes = await linguistAttributes(snapshot, paths);
  return paths.filter((path) => !skipByName(plainName(path), attributes.get(path)));
}

/** A review is stricter about this, because a file that it skips goes unreviewed. */
function isGenerated(path: string, lines: string[]): boolean {
  const code = lines.slice(0, HEADER_LINES).findIndex((line) => !COMMENT.test(line));
  const header = lines.slice(0, code < 0 ? HEADER_LINES : code).map((line) => line.slice(0, 300));
  return (
    skipByContent(plainName(path), lines) !== undefined ||
    header.some((line) => saysItIsGenerated([line]) || MADE_BY_A_TOOL.test(line))
  );
}

/** `files` is whole whatever `signal` does, or what is known of the others would be forgotten. */
export async function survey(snapshot: Snapshot, ignore: string[], signal: AbortSignal): Promise<Survey> {
  const [paths, recent] = await Promise.all([
    ownPaths(snapshot, ignore),
    recentChanges(snapshot, signal).catch((error: unknown): RecentChanges => {
      if (!signal.aborted) throw error;
      return { since: '', changes: new Map() };
    }),
  ]);
  const code = paths.filter((path) => isSource(path) || (isTest(path) && isSource(`a.${path.split('.').at(-1)}`)));
  const measured: Omit<Measured, 'dependants'>[] = [];
  const statements = new Map<string, Import[]>();
  const todos: Todo[][] = [];
  for (let at = 0; at < code.length; at += FILES_AT_ONCE) {
    for (const [path, content] of await snapshot.readMany(code.slice(at, at + FILES_AT_ONCE))) {
      if (content.kind !== 'text' || !content.text.trim() || isGenerated(path, content.lines)) continue;
      statements.set(path, importsIn(path, content.text));
      if (!isSource(path)) continue;
      measured.push({ path, lines: content.lines.length, complexity: estimateBranches(path, content.text) });
      todos.push(todosIn(path, content.lines));
    }
  }

  const imports = resolveImports(
    statements,
    measured.map(({ path }) => path),
  );
  const importers = new Map<string, string[]>();
  for (const [importer, targets] of imports) for (const target of targets) pushTo(importers, target, importer);
  const dependantsOf = (path: string) => importers.get(path)?.filter(isSource).length ?? 0;
  const all = measured.map((file) => ({ ...file, dependants: dependantsOf(file.path) }));
  const hotspots = await rankByHeat(snapshot, all, recent, signal);

  const entries = await snapshot.entries();
  const files = new Map(hotspots.map((file) => [file.path, { ...file, oid: entries.get(file.path)?.oid ?? '' }]));
  return { files, paths, imports, importers, todos: todos.flat(), stopped: signal.aborted };
}
