import { type Blob, readBlobs } from './blobs.ts';
import type { Repository } from './repository.ts';
import { decodeName, decodeNarrow, splitFields } from './text/text.ts';

export const SYMLINK_MODE = '120000';
export const SUBMODULE_MODE = '160000';
const CACHED_CHARACTERS = 32 * 1024 * 1024;

export interface Entry {
  mode: string;
  oid: string;
}

/** A symlink reads as the text of its target's name. `submodule` also covers every path inside one. */
export type Content = Blob | { kind: 'missing' | 'submodule' };

export interface Match {
  path: string;
  line: number;
  text: string;
}

export interface SearchOptions {
  /** Patterns are fixed strings unless this is set; then they are Perl-style regular expressions. */
  regex?: boolean;
  wholeWord?: boolean;
  ignoreCase?: boolean;
  /** Git pathspecs. */
  paths?: string[];
  maxBytes?: number;
  signal?: AbortSignal;
}

/** The files of one commit or tree, read through git objects, so that nothing outside it can be reached. */
export class Snapshot {
  readonly repo: Repository;
  /** The id of the commit or tree. */
  readonly id: string;
  #entries: Promise<Map<string, Entry>> | undefined;
  readonly #blobs = new Map<string, Blob>();
  #cachedCharacters = 0;

  constructor(repo: Repository, id: string) {
    this.repo = repo;
    this.id = id;
  }

  /** Every file, symlink and submodule by path. */
  entries(): Promise<Map<string, Entry>> {
    this.#entries ??= this.repo.git(['ls-tree', '-r', '-z', '--full-tree', this.id]).then((output) => {
      const entries = new Map<string, Entry>();
      for (const row of splitFields(output)) {
        const tab = row.indexOf('\t');
        const [mode = '', , oid = ''] = row.slice(0, tab).split(' ');
        entries.set(row.slice(tab + 1), { mode, oid });
      }
      return entries;
    });
    return this.#entries;
  }

  async read(path: string): Promise<Content> {
    return (await this.readMany([path])).get(path) ?? { kind: 'missing' };
  }

  /** Reads many files with two git processes. */
  async readMany(paths: string[]): Promise<Map<string, Content>> {
    const entries = await this.entries();
    const contents = new Map<string, Content>();
    const wanted = new Map<string, string>();
    for (const path of paths) {
      const entry = entries.get(path);
      const cached = entry && this.#blobs.get(entry.oid);
      if (cached) contents.set(path, cached);
      else if (entry && entry.mode !== SUBMODULE_MODE) wanted.set(path, entry.oid);
      else contents.set(path, { kind: inSubmodule(entries, path) ? 'submodule' : 'missing' });
    }
    const blobs = await readBlobs(this.repo, wanted.values());
    for (const [path, oid] of wanted) contents.set(path, blobs.get(oid) ?? { kind: 'unavailable' });
    for (const [oid, blob] of blobs) this.#remember(oid, blob);
    return contents;
  }

  #remember(oid: string, blob: Blob): void {
    if (this.#cachedCharacters > CACHED_CHARACTERS) {
      this.#blobs.clear();
      this.#cachedCharacters = 0;
    }
    this.#blobs.set(oid, blob);
    if (blob.kind === 'text') this.#cachedCharacters += blob.text.length;
  }

  /** Lines of text files that match any pattern. `cut` says that there were more than `maxBytes` of them. */
  async search(patterns: string[], options: SearchOptions = {}): Promise<{ matches: Match[]; cut: boolean }> {
    const { maxBytes = 4 * 1024 * 1024, paths = [], signal } = options;
    const flags = [
      options.regex ? '-P' : '-F',
      ...(options.wholeWord ? ['-w'] : []),
      ...(options.ignoreCase ? ['-i'] : []),
    ];
    const output = await this.repo.git(
      [
        'grep',
        '-I',
        '-n',
        '-z',
        '--no-column',
        '--no-recurse-submodules',
        ...flags,
        '-f',
        '-',
        this.id,
        '--',
        ...paths,
      ],
      { input: patterns.join('\n'), allow: [1], maxBytes, timeoutMs: 30_000, signal },
    );
    return { matches: parseMatches(output, this.id.length + 1), cut: output.length >= maxBytes };
  }
}

export function inSubmodule(entries: Map<string, Entry>, path: string): boolean {
  const parts = path.split('/');
  return parts.some((_, index) => entries.get(parts.slice(0, index + 1).join('/'))?.mode === SUBMODULE_MODE);
}

/** Rows are `ID:PATH NUL LINE NUL TEXT LF`, and a path can hold an LF. */
export function parseMatches(output: Buffer, prefix: number): Match[] {
  const matches: Match[] = [];
  for (let at = 0; ; ) {
    const pathEnd = output.indexOf(0, at);
    const lineEnd = pathEnd < 0 ? -1 : output.indexOf(0, pathEnd + 1);
    const textEnd = lineEnd < 0 ? -1 : output.indexOf(10, lineEnd + 1);
    if (textEnd < 0) return matches;
    matches.push({
      path: decodeName(output.subarray(at + prefix, pathEnd)),
      line: Number(output.toString('latin1', pathEnd + 1, lineEnd)),
      text: decodeNarrow(output.subarray(lineEnd + 1, textEnd)).replace(/\r$/, ''),
    });
    at = textEnd + 1;
  }
}
