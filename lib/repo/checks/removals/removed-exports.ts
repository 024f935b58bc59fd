import { posix } from 'node:path';
import type { Evidence } from '../../../findings/finding.ts';
import type { Change } from '../../change/change.ts';
import type { ChangedFile } from '../../change/changed-files.ts';
import { skipByName } from '../../paths/file-kinds.ts';
import { languageOf } from '../../syntax/languages.ts';
import { evidenceAt, isFixture, isTemplate } from '../result.ts';
import { ModuleGraph, moduleIn } from './module-graph.ts';
import { moduleOf } from './stale-uses.ts';

const MAX_NAMES = 500;
const MAX_IMPORTERS = 300;

export interface RemovedExport {
  file: ChangedFile;
  name: string;
  /** Where the base exported it. */
  line: number;
  imports: Evidence[];
}

const isLive = (path: string) =>
  languageOf(path) === 'javascript' && !isFixture(path) && !isTemplate(path) && !skipByName(path);

/** A default export has no name of its own, so its importers are found by the name of its file. */
const wordFor = ({ file, name }: RemovedExport) => (name === 'default' ? posix.basename(moduleOf(file.oldPath)) : name);

/** Exports of ES modules that an import found at the base, and that the same import cannot find at the head. */
export async function removedExports(
  change: Change,
  files: ChangedFile[],
  signal?: AbortSignal,
): Promise<RemovedExport[]> {
  const [base, head] = [new ModuleGraph(change.base), new ModuleGraph(change.head)];
  const lost: RemovedExport[] = [];
  for (const file of files.filter(({ status, oldPath }) => status !== 'added' && isLive(oldPath))) {
    signal?.throwIfAborted();
    const stays = file.status === 'modified';
    if (lost.length >= MAX_NAMES || (stays && !file.before.some((line) => line.includes('export')))) continue;
    const kept = stays ? (await moduleIn(file.path, file.after.join('\n')))?.exports : new Map();
    for (const [name, line] of (await moduleIn(file.oldPath, file.before.join('\n')))?.exports ?? []) {
      if (kept && !kept.has(name)) lost.push({ file, name, line, imports: [] });
    }
  }
  const words = [...new Set(lost.slice(0, MAX_NAMES).map(wordFor))].filter(Boolean);
  if (words.length === 0) return [];

  const { matches } = await change.head.search(words, { wholeWord: true, maxBytes: 16 * 1024 * 1024, signal });
  // For a common word, the lines that look like part of an import come first.
  const likely = matches.filter(({ text }) =>
    /^\s*((import|export)\b.*\bfrom\b|(type )?[\w$]+( as [\w$]+)?,?$)/.test(text),
  );
  const paths = [...new Set([...likely, ...matches].map(({ path }) => path))].filter(isLive).slice(0, MAX_IMPORTERS);
  // A file that git is newly told to ignore may now be made by the build.
  const mayBeBuilt = change.files.some(({ path }) => posix.basename(path) === '.gitignore');
  for (const [path, content] of await change.head.readMany(paths)) {
    signal?.throwIfAborted();
    if (content.kind !== 'text') continue;
    for (const { source, name, line } of (await head.module(path))?.imports ?? []) {
      const named = lost.filter((each) => each.name === name);
      if (named.length === 0 || /@ts-(expect-error|ignore)/.test(content.lines[line - 2] ?? '')) continue;
      const origin = await base.origin(path, source, name);
      const removed = named.find(({ file }) => file.oldPath === origin);
      if (!removed) continue;
      const noFile = (await head.resolve(path, source))?.length === 0;
      const missing = noFile ? !mayBeBuilt : (await head.origin(path, source, name)) === null;
      if (missing) removed.imports.push(evidenceAt(path, content.lines, line));
    }
  }
  return lost.filter(({ imports }) => imports.length > 0);
}
