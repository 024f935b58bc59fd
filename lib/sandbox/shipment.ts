import * as z from 'zod';
import { Config } from '../config/schema.ts';
import type { Change } from '../repo/change/change.ts';
import { foldersAbove } from '../repo/paths/folders.ts';
import { SandboxError } from './sandbox.ts';

export const MAX_PACK_BYTES = 256 * 1024 * 1024;
const MAX_FOLDERS = 500;

const TreeId = z.string().regex(/^[0-9a-f]{40}([0-9a-f]{24})?$/);

/** What a sandbox is to set up. */
export const Order = z.object({
  trees: z.object({ base: TreeId, head: TreeId }),
  /** Where to look for lockfiles: the root and each folder above a changed file, shallowest first. */
  folders: z.array(z.string()),
  settings: Config.shape.sandbox,
});
export type Order = z.infer<typeof Order>;

export interface Shipment {
  order: Order;
  /** A git pack of the two trees, with no commit, remote or credential. */
  pack: Buffer;
}

function foldersToInstallIn(paths: string[]): string[] {
  const folders = new Set(['.', ...paths.flatMap(foldersAbove)]);
  const depth = (folder: string) => (folder === '.' ? 0 : folder.split('/').length);
  return [...folders].sort((a, b) => depth(a) - depth(b)).slice(0, MAX_FOLDERS);
}

export async function shipmentOf(change: Change, config: Config, signal: AbortSignal): Promise<Shipment> {
  const treeOf = (id: string) => change.repo.text(['rev-parse', `${id}^{tree}`]);
  const [base, head] = await Promise.all([treeOf(change.base.id), treeOf(change.head.id)]);
  const pack = await change.repo.git(['pack-objects', '--revs', '--stdout', '--quiet', '--window=0'], {
    input: `${base}\n${head}\n`,
    maxBytes: MAX_PACK_BYTES,
    signal,
  });
  if (pack.length >= MAX_PACK_BYTES) {
    throw new SandboxError(`The files of the repository pack to more than ${MAX_PACK_BYTES / 1024 / 1024} MiB.`);
  }
  const folders = foldersToInstallIn(change.files.filter(({ skip }) => !skip).map(({ path }) => path));
  return { order: { trees: { base, head }, folders, settings: config.sandbox }, pack };
}
