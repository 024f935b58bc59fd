import * as z from 'zod';
import { type Fault, nearestKey, quoted } from '../config/interpret.ts';

const Bug = z.object({ path: z.string().min(1), line: z.int().positive(), summary: z.string().optional() });
export type Bug = z.infer<typeof Bug>;

const CASE = {
  name: z.string().optional(),
  repo: z.string().min(1),
  base: z.string().min(1),
  head: z.string().min(1),
  bugs: z.array(Bug).default([]),
  ...Bug.partial().shape,
};

/** A change and the bugs that it is known to bring. A single bug's fields may stand in the case itself. */
const Case = z
  .object(CASE)
  .refine(({ path, line }) => (path === undefined) === (line === undefined), 'A bug needs both "path" and "line".')
  .transform(({ name, repo, base, head, bugs, path, line, summary }) => ({
    name: name ?? `${repo} ${head.slice(0, 10)}`,
    repo,
    base,
    head,
    bugs: path && line ? [...bugs, { path, line, summary }] : bugs,
  }));
export type Case = z.infer<typeof Case>;

export const Cases = z.array(Case).min(1);

const listed = (value: unknown): [number, object][] =>
  Array.isArray(value) ? [...value.entries()].filter(([, item]) => typeof item === 'object' && item !== null) : [];

function unknownIn(value: object, known: string[], at: PropertyKey[], withoutBugs: boolean) {
  const unknown = Object.entries(value).filter(([key]) => !known.includes(key));
  return unknown.map(([key, held]) => {
    const { nearest, gap, meant } = nearestKey(key.slice(0, 80), known);
    // Beside `bugs`, a key such as `lines` is about the change.
    const misspelt = nearest === 'bugs' ? gap <= 1 : gap <= 1 && !(nearest in value) && !('bugs' in value);
    const advice = meant ? `Did you mean "${nearest}"?` : `The keys here are ${known.join(', ')}.`;
    const harmless = !misspelt && !(withoutBugs && (meant || typeof held === 'object'));
    return {
      path: [...at, key],
      harmless,
      message: `${quoted(key)} is not a key${harmless ? ', and is not read.' : `. ${advice}`}`,
    };
  });
}

/** Case files often carry notes of their own. Such a key is harmless, unless it is misspelt or may hold the bugs. */
export const unknownKeys = (cases: unknown): (Fault & { harmless: boolean })[] =>
  listed(cases).flatMap(([index, one]) => [
    ...unknownIn(one, Object.keys(CASE), [index], !('bugs' in one || 'path' in one)),
    ...listed('bugs' in one && one.bugs).flatMap(([at, bug]) =>
      unknownIn(bug, Object.keys(Bug.shape), [index, 'bugs', at], false),
    ),
  ]);
