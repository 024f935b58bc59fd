import { posix } from 'node:path';
import { isCallable } from '../syntax/definitions.ts';
import type { Import } from '../syntax/imports.ts';
import { languageOf } from '../syntax/languages.ts';
import type { Outline, Use } from '../syntax/outline.ts';
import { breaksUsers, type ChangedSymbol, type Edit } from './edits.ts';
import type { Link } from './link.ts';
import { rarity } from './mention-links.ts';
import type { Mentions } from './mentions.ts';
import { refersTo } from './modules.ts';
import { pushTo, wordsOf } from './names.ts';
import type { Term } from './terms.ts';

const DEFINITION_LINES = 12;
/** A name of several words in no more files than this is taken to mean one thing. */
const DISTINCT = 20;

export interface Candidate {
  path: string;
  lines: string[];
  outline: Outline | undefined;
}

interface Parsed extends Candidate {
  outline: Outline;
  uses: Map<string, Use[]>;
  /** How many unchanged files mention a name. */
  spread: (name: string) => number;
}

function whatHappened({ change, kind }: ChangedSymbol, { file }: Edit): string {
  if (change === 'removed') return `which was removed from ${file.oldPath}`;
  if (change === 'signature') return `whose ${isCallable(kind) ? 'signature' : 'declaration'} changed`;
  if (change === 'holder') return 'whose members changed';
  return change === 'added' ? 'which is new' : `whose ${isCallable(kind) ? 'body' : 'value'} changed`;
}

/** The uses of a name, also under an alias that an import gives it. Calls come first and imports last. */
function usesOf({ uses, lines, outline }: Parsed, name: string): Use[] {
  const aliases = outline.imports
    .filter(({ names }) => names.includes(name))
    .flatMap(({ start, end }) => [
      ...lines
        .slice(start - 1, end)
        .join(' ')
        .matchAll(/\b(\w+)(?: as |: ?)(\w+)/g),
    ])
    .flatMap(([, original, alias]) => (original === name && alias ? [alias] : []));
  const imported = ({ line }: Use) => outline.imports.some(({ start, end }) => start <= line && line <= end);
  const order = (use: Use) => (imported(use) ? 2 : use.call ? 0 : 1);
  return [name, ...aliases].flatMap((each) => uses.get(each) ?? []).sort((a, b) => order(a) - order(b));
}

/** Whether a name in this file can be taken for the changed symbol rather than a namesake. There are no types to ask. */
function means(file: Parsed, symbol: ChangedSymbol, edit: Edit, imports: Import[]): boolean {
  const { name, parent, exported } = symbol;
  const language = languageOf(file.path);
  const sameFolder = posix.dirname(file.path) === posix.dirname(edit.file.oldPath);
  if (language === 'go' && sameFolder) return true;
  if (!exported && language !== 'python') return language === 'cpp' && imports.length > 0;
  if (imports.length > 0 || (parent && file.uses.has(parent))) return true;
  if (!parent && (language === 'javascript' || language === 'python')) {
    const passedOn = file.outline.imports.some(({ names }) => names.includes(name));
    return passedOn || (wordsOf(name).length > 1 && Boolean(file.uses.get(name)?.some(({ member }) => member)));
  }
  return (
    (!parent && language !== 'go' && language !== 'rust') || (wordsOf(name).length > 1 && file.spread(name) <= DISTINCT)
  );
}

function symbolLinks(file: Parsed, symbol: ChangedSymbol, edit: Edit, imports: Import[]): Link[] {
  const { name, parent, change } = symbol;
  const { definitions, supertypes } = file.outline;
  const link = { path: file.path, causes: [edit.file.path], term: name, strength: rarity(file.spread(name)) };
  const happened = whatHappened(symbol, edit);
  const own = definitions.filter((each) => each.name === name);
  const links: Link[] = [];

  const heirs = supertypes.filter(({ supertype }) => supertype === (parent ?? name));
  const ancestors = edit.outline?.supertypes.filter((each) => each.name === parent).map((each) => each.supertype) ?? [];
  const overrides = own.filter((each) => heirs.some((heir) => heir.name === each.parent));
  const declarations = own.filter((each) =>
    languageOf(file.path) === 'cpp' && symbol.exported && each.exported && each.parent === parent
      ? isCallable(each.kind)
      : ancestors.includes(each.parent ?? ''),
  );
  const counterparts = [...overrides, ...declarations];
  if (counterparts.length > 0) {
    const reason = `${overrides.length > 0 ? `overrides ${parent}.` : 'declares '}${name}, ${happened}`;
    const lines = counterparts.map(({ line }) => line);
    links.push({
      ...link,
      signal: breaksUsers(symbol) ? 'breaks' : 'implements',
      reason,
      lines,
      span: DEFINITION_LINES,
    });
  } else if (!parent && heirs.length > 0) {
    const strength = change === 'added' ? 0 : Math.sqrt(link.strength);
    links.push({
      ...link,
      signal: 'implements',
      strength,
      reason: `extends or implements ${name}, ${happened}`,
      lines: heirs.map(({ line }) => line),
    });
  }

  const shadowed =
    counterparts.length === 0 && own.some((each) => Boolean(each.parent) === Boolean(parent)) && imports.length === 0;
  const bare =
    !parent ||
    heirs.length > 0 ||
    symbol.kind !== 'method' ||
    name === parent ||
    file.outline.imports.some(({ names }) => names.includes(name));
  const uses = usesOf(file, name).filter(({ member }) => member || bare);
  const [first] = uses;
  if (!first || change === 'added' || shadowed || !means(file, symbol, edit, imports)) return links;
  const passesOn = imports.some(({ reexport, start, end }) => reexport && start <= first.line && first.line <= end);
  const verb = passesOn ? 're-exports' : first.call ? 'calls' : 'uses';
  const signal = breaksUsers(symbol) ? 'breaks' : change === 'body' ? 'calls' : 'usesType';
  return [...links, { ...link, signal, reason: `${verb} ${name}, ${happened}`, lines: uses.map(({ line }) => line) }];
}

function importerLinks({ path, outline }: Parsed, { file }: Edit, imports: Import[]): Link[] {
  const [first] = imports;
  if (!first) return [];
  const bound = new Set(
    outline.uses.filter(({ line }) => first.start <= line && line <= first.end).map(({ name }) => name),
  );
  bound.delete('require');
  const lines = [
    ...outline.uses
      .filter(({ name, line, call }) => call && line > first.end && bound.has(name))
      .map(({ line }) => line),
    first.start,
  ];
  const link = { path, causes: [file.path], strength: 1, lines };
  const verb = imports.some(({ reexport }) => reexport) ? 're-exports' : 'imports';
  // Go imports a folder, which outlives one of its files.
  const gone = file.status === 'deleted' || (file.status === 'renamed' && !refersTo(path, first, file.path));
  if (!gone || languageOf(path) === 'go') return [{ ...link, signal: 'imports', reason: `${verb} ${file.path}` }];
  const fate = file.status === 'deleted' ? 'was deleted' : `was renamed to ${file.path}`;
  return [{ ...link, signal: 'breaks', reason: `${verb} ${file.oldPath}, which ${fate}`, lines: [first.start] }];
}

function definitionLinks({ path, outline, spread }: Parsed, terms: Map<string, Term>): Link[] {
  const seen = new Set<string>();
  return outline.definitions.flatMap(({ name, line, end, exported }): Link[] => {
    const term = terms.get(name);
    if (!term || !exported || seen.has(name) || !/^(dropped|introduced|kept|nearby)$/.test(term.role)) return [];
    seen.add(name);
    const nearby = term.role === 'nearby';
    return [
      {
        path,
        signal: nearby ? 'definesNearby' : 'defines',
        strength: Math.sqrt(rarity(spread(name))) * (term.compound ? 1 : 0.3) * (term.inSource ? 1 : 0.5),
        reason: `defines ${name}, which ${nearby ? 'is used next to the changed lines' : 'the changed lines use'}`,
        causes: term.causes,
        lines: [line],
        span: Math.min(end - line + 1, DEFINITION_LINES),
        term: name,
      },
    ];
  });
}

/** Ties that only a syntax tree shows: callers, implementers, importers and definitions. */
export function codeLinks(candidate: Candidate, edits: Edit[], terms: Map<string, Term>, mentions: Mentions): Link[] {
  const { path, outline } = candidate;
  if (!outline) return [];
  const uses = new Map<string, Use[]>();
  for (const use of outline.uses) pushTo(uses, use.name, use);
  const file = { ...candidate, outline, uses, spread: (name: string) => mentions.get(name)?.size ?? DISTINCT };
  const known = new Set([...uses.keys(), ...outline.definitions.map(({ name }) => name)]);
  return [
    ...definitionLinks(file, terms),
    ...edits.flatMap((edit) => {
      const imports = outline.imports.filter((entry) => refersTo(path, entry, edit.file.oldPath));
      const symbols = languageOf(path) === languageOf(edit.file.path) ? edit.symbols : [];
      return [
        ...symbols.filter(({ name }) => known.has(name)).flatMap((symbol) => symbolLinks(file, symbol, edit, imports)),
        ...importerLinks(file, edit, imports),
      ];
    }),
  ];
}
