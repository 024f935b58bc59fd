import * as z from 'zod';

const Bug = z.object({ path: z.string().min(1), line: z.int().positive(), summary: z.string().optional() });
export type Bug = z.infer<typeof Bug>;

/** A change and the bugs that it is known to bring. A single bug's fields may stand in the case itself. */
const Case = z
  .object({
    name: z.string().optional(),
    repo: z.string().min(1),
    base: z.string().min(1),
    head: z.string().min(1),
    bugs: z.array(Bug).default([]),
    ...Bug.partial().shape,
  })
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
