import { posix } from 'node:path';
import { isTest } from '../../repo/paths/file-kinds.ts';
import { changedText, groupBy, type Piece } from './pieces.ts';

const DECLARED =
  /\b(?:function\*?|class|interface|type|enum|struct|trait|def|fn|func(?: \([^)]*\))?|#define|export (?:const|let))\s+([A-Za-z_$][\w$]{3,})|^\s*(?:[\w$<>[\],.?*&:]+ ){1,6}[*&]?([A-Za-z_$][\w$]{3,})\([^;]*[{,(]\s*$/;
const STATEMENT = /^\s*(return|await|new|throw|else|yield|if|for|while|\/\/|\*|#\s)/;

/** The name that a line declares, as far as its text tells. */
export function declaredIn(line: string): string | undefined {
  const found = line.length < 400 && !STATEMENT.test(line) ? DECLARED.exec(line) : null;
  return found?.[1] ?? found?.[2];
}

/** The same for a header, its source and its test. */
const stemOf = (path: string) =>
  posix
    .basename(path)
    .replace(/^test_|(?<=.)([._-](test|spec)|Tests?)?\.\w+$/g, '')
    .replace(/^(index|main|mod|lib|__init__|README|types|utils?)$/, posix.dirname(path));

/** A name that more pieces than this declare or use ties none of them in particular. */
const MOST_SHARING = 8;

export interface Tie {
  from: Piece;
  to: Piece;
  /** What `to` declares in its edit and `from` shows. Unset where the two share a file name. */
  name?: string;
}

/** How the pieces of a change hang together, the closest ties first. */
export function tiesOf(pieces: Piece[]): Tie[] {
  const declaring = groupBy(pieces, (piece) => changedText(piece).flatMap((line) => declaredIn(line) ?? []));
  const using = groupBy(pieces, ({ view }) => (view.match(/[\w$]{4,}/g) ?? []).filter((word) => declaring.has(word)));
  const pairs = (froms: Piece[], tos: Piece[], name?: string) =>
    tos.length > MOST_SHARING
      ? []
      : froms.flatMap((from) => tos.flatMap((to) => (from === to ? [] : { from, to, name })));
  return [
    ...[...groupBy(pieces, ({ file }) => [stemOf(file.path)]).values()].flatMap((same) => pairs(same, same)),
    ...[...using]
      .sort(([, a], [, b]) => a.length - b.length)
      .flatMap(([name, users]) => pairs(users, declaring.get(name) ?? [], name))
      // What a test declares is only a namesake of what the code uses.
      .filter(({ from, to }) => isTest(from.file.path) || !isTest(to.file.path)),
  ];
}
