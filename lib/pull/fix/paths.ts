import { checkPaths } from '../../fix/allowed-paths.ts';
import { Refusal } from '../../fix/edits.ts';

/**
 * Why a patch may not write one of `paths`, if so. Its task has read the pull request, so what holds the token to write
 * does not take its word. There is no clone here, so the paths are judged by their names, as plain files that exist.
 */
export function forbiddenPath(paths: string[], protect: string[], only?: string[]): Promise<string | undefined> {
  const tree = { entries: async () => new Map(paths.map((path) => [path, { mode: '100644', oid: '' }])) };
  return checkPaths(tree, paths, protect, only).then(
    () => undefined,
    (error: unknown) => (error instanceof Refusal ? error.message : Promise.reject(error)),
  );
}
