import { isUtf8 } from 'node:buffer';
import type { Repository } from './repository.ts';
import { decodeNarrow, decodeText, splitLines } from './text/text.ts';

export const MAX_FILE_BYTES = 4 * 1024 * 1024;
const BYTES_AT_ONCE = 32 * 1024 * 1024;

/** Text has fewer odd bytes than this share, even with a NUL in a comment. */
const MOST_NOISE = 0.05;

/**
 * `wide` text is UTF-16 or has a NUL, and git takes it for binary. If it is `twoFaced`, a program that takes each byte
 * for a character reads other letters in it. A binary `script` starts with `#!`.
 */
export type Blob =
  | { kind: 'text'; text: string; lines: string[]; wide: boolean; twoFaced?: boolean }
  | { kind: 'binary' | 'too-large' | 'unavailable'; script?: boolean };

function isNoisy(bytes: Buffer): boolean {
  const highest = isUtf8(bytes) ? 255 : 127;
  let odd = 0;
  for (const byte of bytes) if (byte < 9 || (byte > 13 && byte < 32) || byte > highest) odd++;
  return odd > Math.max(1, bytes.length * MOST_NOISE);
}

function blobOf(bytes: Buffer): Blob {
  const decoded = decodeText(bytes);
  if (!decoded && isNoisy(bytes)) return { kind: 'binary', script: bytes.toString('latin1', 0, 2) === '#!' };
  const text = decoded?.text ?? decodeNarrow(bytes).replaceAll('\0', '␀');
  const twoFaced = decoded?.wide && /[\u0100-\uffff]/.test(text);
  return { kind: 'text', text, wide: decoded?.wide ?? true, twoFaced, lines: splitLines(text) };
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
