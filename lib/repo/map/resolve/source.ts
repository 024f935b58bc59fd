import { skipByContent } from '../../paths/file-kinds.ts';
import { pushTo } from '../../push-to.ts';
import type { Snapshot } from '../../snapshot.ts';
import type { Import } from '../../syntax/imports.ts';
import { type Language, languageOf } from '../../syntax/languages.ts';
import { type Outline, outline, type Use } from '../../syntax/outline.ts';
import { focusOn } from './focus.ts';

/** A name that an import brings into a file. `name` is what the other file calls it, `default`, or `*` for the module. */
export interface Binding {
  entry: Import;
  name: string;
}

/** Whether a binding takes the module itself or its default export, under a name of the importer's choice. */
export const isWholeModule = (name: string): boolean => name === 'default' || name === '*';

/** A parsed file. */
export interface Source {
  path: string;
  language: Language;
  lines: string[];
  outline: Outline;
  uses: Map<string, Use[]>;
  bindings: Map<string, Binding>;
}

function bindingsOf(entry: Import, lines: string[], language: Language): [local: string, Binding][] {
  const text = lines
    .slice(entry.start - 1, entry.end)
    .join(' ')
    .slice(0, 10_000);
  const aliases = new Map([...text.matchAll(/\b(\w+)(?: as |: ?)(\w+)/g)].map(([, name, alias]) => [name, alias]));
  const first = /\b(?:import|const|let|var) (?:type )?([\w$]+) ?(?:[,=]|from\b)/.exec(text)?.[1];
  const last = /(\w+)(?:\/v\d+)?$/.exec(entry.source)?.[1] ?? '';
  const localOf = (name: string) => {
    if (language === 'javascript' && name === '*') return /\* as ([\w$]+)/.exec(text)?.[1] ?? first;
    if (language === 'javascript' && !text.includes('{')) return first;
    if (name === 'default') return aliases.get(name) ?? first;
    if (name !== '*') return aliases.get(name) ?? name;
    if (language === 'go') return /(?!import\b)\b(\w+) "/.exec(text)?.[1] ?? last;
    return /^(python|rust)$/.test(language) && !text.includes('*') ? (aliases.get(last) ?? last) : undefined;
  };
  return entry.names.flatMap((name) => {
    const local = localOf(name);
    return local ? [[local, { entry, name }]] : [];
  });
}

export function sourceOf(path: string, lines: string[], found: Outline | undefined): Source | undefined {
  const language = languageOf(path);
  if (!found || !language) return undefined;
  const uses = new Map<string, Use[]>();
  for (const use of found.uses) pushTo(uses, use.name, use);
  const bindings = new Map(found.imports.flatMap((entry) => bindingsOf(entry, lines, language)));
  return { path, language, lines, outline: found, uses, bindings };
}

/** Parses files in this order until `characters` are spent, each only around the lines that `wanted` picks, if any. */
export async function readSources(
  snapshot: Snapshot,
  paths: string[],
  characters: number,
  wanted: (path: string, lines: string[]) => number[] | undefined,
): Promise<Source[]> {
  const contents = await snapshot.readMany(paths);
  const sources: Source[] = [];
  let room = characters;
  for (const path of paths) {
    const content = contents.get(path);
    if (room < 0 || content?.kind !== 'text') continue;
    const focus = wanted(path, content.lines);
    if (!focus || skipByContent(path, content.lines)) continue;
    const text = focusOn(content.lines, focus);
    room -= text.length;
    const source = sourceOf(path, content.lines, await outline(path, text));
    if (source) sources.push(source);
  }
  return sources;
}

const DECLARING =
  /\b(async|class|const|def|define|enum|fn|func|function|get|interface|let|module|set|struct|trait|type|var)[\s*]+(self\.)?$|^func \(.*\) $|\.prototype\.$|exports\.$|^\} ?$/;
const STATEMENT = /\b(return|await|new|throw|else|yield|case|import|from)\b/;

/** A guess from one line, to choose which files are worth parsing. */
export function mayDefine(line: string, name: string): boolean {
  const text = line.slice(0, 400);
  const at = [...text.matchAll(/[\p{L}\p{N}_$]+[?!]?/gu)].find(([word]) => word === name || word === `${name}?`)?.index;
  if (at === undefined) return false;
  const [before, after] = [text.slice(0, at), text.slice(at + name.length)];
  if (DECLARING.test(before)) return true;
  if (!/^[\w\s*&<>,:?#[\]]*$/.test(before) || STATEMENT.test(before)) return false;
  return before.trim() ? /^\s*[(<=;:[{]/.test(after) : /^\??\s*([:=]|[(<].*[{(,]$|\($|\(.*\):|\(.*\{.*\}$)/.test(after);
}
