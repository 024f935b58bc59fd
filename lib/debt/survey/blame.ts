import type { Snapshot } from '../../repo/snapshot.ts';

/** For each line, the commit that last changed it, and its author's time in seconds. */
export async function blame({ repo, id }: Snapshot, path: string, flags: string[], signal: AbortSignal) {
  const command = ['blame', '--line-porcelain', '--no-textconv', '--ignore-revs-file=', ...flags, id, '--', path];
  const found = (await repo.text(command, { signal })).matchAll(
    /(?:^|\n)([0-9a-f]{40,}) \d+ (\d+)[^\n]*\n[^\n]*\n[^\n]*\nauthor-time (\d+)\n/g,
  );
  return new Map([...found].map(([, commit = '', line, time]) => [Number(line), { commit, time: Number(time) }]));
}
