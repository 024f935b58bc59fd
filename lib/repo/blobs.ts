import type { Repository } from './repository.ts';
import { decodeText, splitLines } from './text.ts';

export const MAX_FILE_BYTES = 4 * 1024 * 1024;
const BYTES_AT_ONCE = 32 * 1024 * 1024;

export type Blob =
  { kind: 'text'; text: string; lines: string[]; wide: boolean } | { kind: 'binary' | 'too-large' | 'unavailable' };

function blobOf(bytes: Buffer): Blob {
  const decoded = decodeText(bytes);
  return decoded ? { kind: 'text', ...decoded, lines: splitLines(decoded.text) } : { kind: 'binary' };
}

async function readBatch(repo: Repository, oids: string[], blobs: Map<string, Blob>): Promise<void> {
  const output = await repo.git(['cat-file', '--batch'], { input: `${oids.join('\n')}\n` });
  let at = 0;
  for (const oid of oids) {
    const start = output.indexOf(10, at) + 1;
    const size = Number(output.toString('latin1', at, start).split(' ')[2]);
    blobs.set(oid, blobOf(output.subarray(start, start + size)));
    at = start + size + 1;
  }
}

/** Reads and decodes blobs by id. Sizes are asked first, so that an oversize file never enters memory. */
export async function readBlobs(repo: Repository, ids: Iterable<string>): Promise<Map<string, Blob>> {
  const oids = [...new Set(ids)];
  const blobs = new Map<string, Blob>();
  if (oids.length === 0) return blobs;

  const listing = await repo.text(['cat-file', '--batch-check'], { input: `${oids.join('\n')}\n` });
  let batch: string[] = [];
  let bytes = 0;
  for (const row of listing.split('\n')) {
    const [oid = '', type, size] = row.split(' ');
    if (type !== 'blob') blobs.set(oid, { kind: 'unavailable' });
    else if (Number(size) > MAX_FILE_BYTES) blobs.set(oid, { kind: 'too-large' });
    else {
      batch.push(oid);
      bytes += Number(size);
    }
    if (bytes > BYTES_AT_ONCE) {
      await readBatch(repo, batch, blobs);
      [batch, bytes] = [[], 0];
    }
  }
  if (batch.length > 0) await readBatch(repo, batch, blobs);
  return blobs;
}
