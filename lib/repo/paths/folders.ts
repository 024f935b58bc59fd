import { posix } from 'node:path';

/** A folder of the repository and those above it, up to the root, which is `.`. */
export const upFrom = (folder: string): string[] =>
  folder === '.' ? ['.'] : [folder, ...upFrom(posix.dirname(folder))];

/** Nearest first. */
export const foldersAbove = (path: string): string[] => upFrom(posix.dirname(path));

/** By whole names, so `a/bc` does not end with `c`. */
export const endsWithPath = (path: string, tail: string): boolean => tail !== '' && `/${path}`.endsWith(`/${tail}`);
