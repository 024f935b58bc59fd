import { replaceSecrets } from '../../secrets/find.ts';
import { isProse } from '../paths/file-kinds.ts';
import { breaksUsers, type Edit } from './edits.ts';
import { identifiersIn, isSource, literalsIn, stemOf, wordsOf } from './names.ts';

const MAX_TERMS = 600;

/** How a term figures in the change, the most telling first. A term that figures in several ways takes the first. */
const ROLES = ['broken', 'edited', 'dropped', 'stem', 'introduced', 'kept', 'holder', 'nearby'] as const;
export type Role = (typeof ROLES)[number];

/** A name or a literal to look for in the rest of the repository. */
export interface Term {
  text: string;
  role: Role;
  causes: string[];
  /** Of several words, and so unlikely to match by chance. */
  compound: boolean;
  inSource: boolean;
}

function rolesIn({ file, names, symbols, added, removed, nearby }: Edit): [string, Role][] {
  // A plain word in a sentence ties nothing together.
  const telling = (word: string, line: string) =>
    (names?.has(word) ?? !isProse(file.path)) ||
    wordsOf(word).length > 1 ||
    [...`'"\``].some((quote) => line.includes(quote + word + quote));
  // A term is quoted in the report, and away from its line a password is no longer known for one.
  const termsIn = (lines: string[]) =>
    new Set(
      replaceSecrets(lines.join('\n'), ' ')
        .split('\n')
        .flatMap((line) => [...identifiersIn(line).filter((word) => telling(word, line)), ...literalsIn(line)]),
    );
  const [now, before] = [termsIn(added), termsIn(removed)];
  const roles: [string, Role][] = [];
  for (const symbol of symbols) {
    if (breaksUsers(symbol)) roles.push([symbol.name, 'broken']);
    else if (symbol.change !== 'added') roles.push([symbol.name, symbol.change === 'body' ? 'edited' : 'holder']);
  }
  if (!isProse(file.path) && file.status !== 'added') roles.push([stemOf(file.oldPath), 'stem']);
  for (const text of before) roles.push([text, now.has(text) ? 'kept' : 'dropped']);
  for (const text of now) if (!before.has(text)) roles.push([text, 'introduced']);
  if (isSource(file.path)) for (const text of termsIn(nearby)) roles.push([text, 'nearby']);
  return roles.filter(([text]) => /^[^\n\0]{2,}$/.test(text));
}

export function termsOf(edits: Edit[]): Term[] {
  const terms = new Map<string, Term>();
  const rank = (role: Role) => ROLES.indexOf(role);
  for (const edit of edits) {
    const { path } = edit.file;
    const inSource = isSource(path);
    for (const [text, role] of rolesIn(edit)) {
      const known = terms.get(text);
      if (!known || (rank(role) < rank(known.role) && (inSource || !known.inSource))) {
        terms.set(text, { text, role, causes: [path], compound: wordsOf(text).length > 1, inSource });
      } else if (role === known.role && known.causes.at(-1) !== path) known.causes.push(path);
    }
  }
  const cost = ({ role, compound, inSource }: Term) =>
    (role === 'broken' ? -10 : rank(role)) + (compound || role === 'stem' ? 0 : 4) + (inSource ? 0 : 3);
  return [...terms.values()].sort((a, b) => cost(a) - cost(b)).slice(0, MAX_TERMS);
}
