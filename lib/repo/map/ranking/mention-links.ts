import type { Edit } from '../edits.ts';
import type { Mentions } from '../mentions.ts';
import { stemOf } from '../names.ts';
import type { Role, Term } from '../terms.ts';
import type { Link } from './link.ts';

/** A term in more files than this tells nothing by itself. */
const COMMON = 150;

const PHRASES: Record<Role, string> = {
  broken: 'the name of something redeclared or removed',
  edited: 'the name of something edited',
  dropped: 'which the change takes out',
  stem: 'the name of a changed file',
  introduced: 'which the new lines use',
  kept: 'which the changed lines use',
  holder: 'the name of an edited type',
  nearby: 'which stands next to the changed lines',
};

/** The fewer files share a tie, the more it says about each. */
export const rarity = (files: number): number => 1 / Math.max(1, files);

/** Names that the new lines use and that nothing in the repository defines or even mentions. */
export function unknownNames(terms: Term[], mentions: Mentions, edits: Edit[]): Set<string> {
  const defined = new Set(edits.flatMap(({ outline }) => outline?.definitions.map(({ name }) => name) ?? []));
  const unknown = terms.filter(
    ({ text, role }) => role === 'introduced' && !mentions.get(text)?.size && !defined.has(text),
  );
  return new Set(unknown.map(({ text }) => text));
}

/** Ties that a text search can see. Comments and namesakes count too. */
export function mentionLinks(terms: Term[], mentions: Mentions, edits: Edit[]): Link[] {
  const stems = new Map(edits.map(({ file }) => [file.path, stemOf(file.oldPath)]));
  const links: Link[] = [];
  for (const { text, role, causes, compound, inSource } of terms) {
    const files = [...(mentions.get(text)?.keys() ?? [])];
    const reason = `mentions ${/^[\p{L}\p{N}_]+$/u.test(text) ? text : `"${text}"`}, ${PHRASES[role]}`;
    const trust = (compound ? 1 : 0.5) * (inSource ? 1 : 0.5);
    const link = { reason, causes, term: text, slight: !compound || role === 'stem' || role === 'nearby' };
    if (files.length <= COMMON) {
      for (const path of files) {
        links.push({ ...link, path, signal: role, strength: trust * rarity(files.length) });
      }
    }
    if (role !== 'broken' && role !== 'edited') continue;
    // However common the name, a file that also names the symbol's file probably means this one.
    const users = files.filter((path) => causes.some((cause) => mentions.get(stems.get(cause) ?? '')?.has(path)));
    for (const path of users.slice(0, COMMON)) {
      links.push({ ...link, path, signal: 'qualified', strength: rarity(users.length) });
    }
  }
  return links;
}
