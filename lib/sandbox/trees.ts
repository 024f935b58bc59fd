import { constants } from 'node:fs';
import { copyFile, mkdir, readdir, readFile, readlink, realpath, symlink, writeFile } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { objectFormatOf, runGit } from '../repo/git.ts';
import { INSTALL_FOLDERS, SandboxError, type Script } from './sandbox.ts';
import type { Shipment } from './shipment.ts';

// The user's own git settings could name a filter program, and a tree's attributes would then start it.
export const PLAIN_GIT = { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1' };

export async function storeTrees(store: string, { order, pack }: Shipment, signal: AbortSignal): Promise<void> {
  await mkdir(join(store, 'info'), { recursive: true });
  await runGit(store, ['init', '--quiet', '--bare', '--template=', objectFormatOf(order.trees.head)], {
    env: PLAIN_GIT,
  });
  await writeFile(join(store, 'info/attributes'), '* -text -eol -filter -ident -working-tree-encoding\n');
  await runGit(store, ['index-pack', '--stdin'], { input: pack, env: PLAIN_GIT, signal });
}

/** Git does the writing, because it refuses a path that leads out of the folder. */
export async function checkOut(store: string, tree: string, dir: string, signal: AbortSignal): Promise<void> {
  await mkdir(dir);
  const env = { ...PLAIN_GIT, GIT_DIR: store, GIT_WORK_TREE: dir, GIT_INDEX_FILE: `${dir}.index` };
  await runGit(dir, ['read-tree', '--reset', '-u', tree], { env, signal });
}

/** Where `path` really is, provided that this is inside `root`. */
export async function resolveInside(root: string, path: string): Promise<string | undefined> {
  const real = await realpath(join(root, path)).catch(() => undefined);
  return real && `${real}${sep}`.startsWith(`${root}${sep}`) ? real : undefined;
}

/**
 * Copies a tree, but only links to its installed packages, which are large and stay read-only. The links that an
 * installer made are copied as they are, so that a package of a workspace resolves to the copy and not to the original.
 */
export async function copyTree(from: string, to: string, holdsPackages = false): Promise<void> {
  await mkdir(to);
  const entries = await readdir(from, { withFileTypes: true });
  const copies = entries.map(async (entry) => {
    const { name } = entry;
    const [source, target] = [join(from, name), join(to, name)];
    if (entry.isSymbolicLink()) return symlink(await readlink(source), target);
    if (entry.isFile()) return copyFile(source, target, constants.COPYFILE_FICLONE);
    if (!entry.isDirectory()) return;
    const groupsPackages =
      name === INSTALL_FOLDERS.node || (holdsPackages && (name.startsWith('@') || name === '.bin'));
    if (groupsPackages) return copyTree(source, target, true);
    const installed = holdsPackages || name === INSTALL_FOLDERS.python || name === INSTALL_FOLDERS.go;
    return installed ? symlink(source, target) : copyTree(source, target);
  });
  // All must have stopped writing before the caller removes the copy.
  await Promise.allSettled(copies);
  await Promise.all(copies);
}

/** Follows no link out of `root`, such as one that an install script left. */
export async function writeInside(root: string, path: string, text: string): Promise<void> {
  let folder: string | undefined = root;
  const names = path.split('/');
  for (let depth = 1; depth < names.length && folder; depth++) {
    await mkdir(join(folder, names[depth - 1] ?? '')).catch(() => {});
    folder = await resolveInside(root, names.slice(0, depth).join('/'));
  }
  if (!folder) throw new SandboxError(`${path} is not inside the repository.`);
  const flag = constants.O_WRONLY | constants.O_CREAT | constants.O_TRUNC | constants.O_NOFOLLOW;
  await writeFile(join(folder, names.at(-1) ?? ''), text, { flag });
}

/** Works on bytes, so that the rest of the file keeps its encoding and its line ends. */
export async function applyEdit(root: string, { path, start, end, text }: NonNullable<Script['edit']>): Promise<void> {
  const file = await resolveInside(root, path);
  const lines = file ? (await readFile(file, 'latin1')).split(/(?<=\n)/) : [];
  if (!file || end > lines.length) throw new SandboxError(`${path} has no line ${end} to replace.`);
  const newline = lines[start - 1]?.endsWith('\r\n') ? '\r\n' : '\n';
  const fresh = text ? Buffer.from(text).toString('latin1').split(/\r?\n/) : [];
  lines.splice(start - 1, end - start + 1, ...fresh.map((line) => line + newline));
  await writeFile(file, lines.join(''), 'latin1');
}
