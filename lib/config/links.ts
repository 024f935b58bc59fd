import { posix } from 'node:path';
import { type Snapshot, SYMLINK_MODE } from '../repo/snapshot.ts';

const MAX_LINKS = 8;

/** `target` as seen from `folder`, or undefined if it leaves the repository. */
export function joinInside(folder: string, target: string): string | undefined {
  const path = posix.join(folder, target).replace(/\/$/, '');
  return /^([/~]|[A-Za-z]:)/.test(target) || path === '..' || path.startsWith('../') ? undefined : path;
}

/** Where a path really is once its symlinks are followed, or undefined if they loop or leave the repository. */
export async function followLinks(snapshot: Snapshot, start: string): Promise<string | undefined> {
  const entries = await snapshot.entries();
  let path: string | undefined = start;
  for (let followed = 0; path !== undefined && followed <= MAX_LINKS; followed++) {
    const parts: string[] = path.split('/');
    const prefixes = parts.map((_, index) => parts.slice(0, index + 1).join('/'));
    const link = prefixes.find((prefix) => entries.get(prefix)?.mode === SYMLINK_MODE);
    if (link === undefined) return path;
    const target = await snapshot.read(link);
    if (target.kind !== 'text') return undefined;
    path = joinInside(posix.dirname(link), target.text.trim() + path.slice(link.length));
  }
  return undefined;
}
