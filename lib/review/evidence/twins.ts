import { digest } from '../../findings/digest.ts';
import { squeeze } from './quotes.ts';
import type { Located } from './sources.ts';

// A line such as `return nil` stands in many places, and once lines have moved its old number can lead to the wrong one.

const REACH = 5;
const MOST_TWINS = 500;

type Spot = Pick<Located, 'lines' | 'start' | 'end'>;

/** Names each of the lines around a spot. */
export const aroundOf = ({ lines, start, end }: Spot): string =>
  [...lines.slice(Math.max(0, start - 1 - REACH), start - 1), ...lines.slice(end, end + REACH)]
    .map((line) => digest(squeeze(line)).slice(0, 4))
    .join(' ');

/** Of all the places in its file that have these lines, the one with most of `around` about it, and then the nearest. */
export function twinWithin(found: Located, around = ''): Located {
  const { lines, start, end } = found;
  if (!around || aroundOf(found) === around) return found;
  const own = lines.slice(start - 1, end).map(squeeze);
  const scored = lines
    .flatMap((_, at) => (own.every((line, step) => line === squeeze(lines[at + step] ?? '')) ? at + 1 : []))
    .sort((a, b) => Math.abs(a - start) - Math.abs(b - start))
    .slice(0, MOST_TWINS)
    .map((first) => {
      const twin = { ...found, start: first, end: first + end - start };
      const names = aroundOf(twin).split(' ');
      return { twin, score: around.split(' ').filter((name) => names.includes(name)).length };
    });
  return scored.sort((a, b) => b.score - a.score)[0]?.twin ?? found;
}
