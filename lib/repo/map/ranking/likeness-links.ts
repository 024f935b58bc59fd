import { pushTo } from '../../push-to.ts';
import type { Edit } from '../edits.ts';
import { isSource, wordsOf } from '../names.ts';
import type { Link } from './link.ts';
import { rarity } from './mention-links.ts';

const MIN_LINE = 16;
const BOILERPLATE = /^(import|from|use|using|#include|package)\b|^(\/?\*|\/\/|# )/;

export interface Candidate {
  path: string;
  lines: string[];
}

/** Files that hold the very lines that were edited elsewhere: a copy that may need the same edit. */
function copyLinks(candidates: Candidate[], edits: Edit[]): Link[] {
  const wanted = new Map<string, { cause: string; side: 'removed' | 'added' | 'nearby' }>();
  for (const side of ['nearby', 'added', 'removed'] as const) {
    for (const edit of edits.filter(({ file }) => isSource(file.path))) {
      for (const line of edit[side].map((each) => each.trim())) {
        const telling = line.length >= MIN_LINE && (side === 'removed' || !BOILERPLATE.test(line));
        if (telling) wanted.set(line, { cause: edit.file.path, side });
      }
    }
  }
  const places = new Map<string, Set<string>>();
  for (const { path, lines } of candidates) {
    for (const text of lines.map((line) => line.trim())) {
      if (wanted.has(text)) places.set(text, (places.get(text) ?? new Set()).add(path));
    }
  }
  return [...wanted].flatMap(([text, { cause, side }]) =>
    [...(places.get(text) ?? [])].map(
      (path, _, all): Link => ({
        path,
        signal: side === 'removed' ? 'copy' : 'alike',
        strength: rarity(all.length),
        reason: side === 'removed' ? `still has a line that was changed in ${cause}` : `has code like that in ${cause}`,
        causes: [cause],
        slight: side !== 'removed' || BOILERPLATE.test(text),
      }),
    ),
  );
}

/** Neighbouring words of each name, so that `maxRetryDelay` meets `getRetryDelay`. */
function phrasesIn(lines: string[]): Set<string> {
  const names = new Set(lines.join('\n').match(/\b\w{6,80}\b/g));
  const phrases = [...names]
    .filter((name) => /.[A-Z_]/.test(name))
    .map(wordsOf)
    .flatMap((words) => words.slice(1).map((word, at) => `${words[at]} ${word}`));
  return new Set(phrases);
}

function vocabularyLinks(candidates: Candidate[], edits: Edit[]): Link[] {
  const wanted = phrasesIn(edits.flatMap(({ added, removed }) => [...added, ...removed]));
  const speakers = new Map<string, string[]>();
  for (const { path, lines } of candidates.filter(({ path }) => isSource(path))) {
    for (const phrase of phrasesIn(lines)) if (wanted.has(phrase)) pushTo(speakers, phrase, path);
  }
  return [...speakers.values()].flatMap((paths) =>
    paths.map((path): Link => ({ path, signal: 'vocabulary', strength: rarity(paths.length) })),
  );
}

/** Ties that show when the shortlisted files are read side by side. */
export const likenessLinks = (candidates: Candidate[], edits: Edit[]): Link[] => [
  ...copyLinks(candidates, edits),
  ...vocabularyLinks(candidates, edits),
];
