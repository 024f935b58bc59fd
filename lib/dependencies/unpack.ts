import { promisify } from 'node:util';
import { gunzip, inflateRaw } from 'node:zlib';
import { Parser } from 'tar';
import { DependencyError } from './locked.ts';

export const MAX_FILES = 30_000;
const MAX_UNPACKED_BYTES = 192 * 1024 * 1024;

/** An archive's plain files, in memory. No name in it ever becomes a path on disk. */
export type Unpacked = Map<string, Buffer>;

const tooLarge = () =>
  new DependencyError(`Its archive holds more than ${MAX_UNPACKED_BYTES / 1024 / 1024} MiB or ${MAX_FILES} files.`);

async function untar(archive: Buffer): Promise<Unpacked> {
  const bytes = await promisify(gunzip)(archive, { maxOutputLength: MAX_UNPACKED_BYTES });
  // The parser would unpack a second layer by itself, with no limit.
  if (/^(1f8b|28b52ffd)/.test(bytes.toString('hex', 0, 4))) throw new Error('It is compressed twice.');
  const files: Unpacked = new Map();
  await new Promise((resolve, reject) => {
    const parser = new Parser({
      strict: true,
      filter: () => files.size <= MAX_FILES,
      onReadEntry(entry) {
        const chunks: Buffer[] = [];
        entry.on('end', () => /File$/.test(entry.type) && files.set(entry.path, Buffer.concat(chunks)));
        entry.on('data', (chunk) => chunks.push(chunk));
      },
    });
    parser.on('error', reject).on('end', resolve).end(bytes);
  });
  if (files.size > MAX_FILES) throw tooLarge();
  return files;
}

/** By hand, because zlib stops at a limit, while the libraries go on inflating past the size that an entry declares. */
async function unzip(zip: Buffer): Promise<Unpacked> {
  const end = zip.lastIndexOf('PK\x05\x06');
  if (end < 0) throw new Error('It has no directory.');
  const count = zip.readUInt16LE(end + 10);
  if (count > MAX_FILES) throw tooLarge();
  const files: Unpacked = new Map();
  let room = MAX_UNPACKED_BYTES;
  for (let at = zip.readUInt32LE(end + 16), index = 0; index < count; index++) {
    const [stored, packedSize, local] = [
      zip.readUInt16LE(at + 10) === 0,
      zip.readUInt32LE(at + 20),
      zip.readUInt32LE(at + 42),
    ];
    const name = zip.toString('utf8', at + 46, at + 46 + zip.readUInt16LE(at + 28));
    const start = local + 30 + zip.readUInt16LE(local + 26) + zip.readUInt16LE(local + 28);
    const packed = zip.subarray(start, start + packedSize);
    const bytes = stored ? packed : await promisify(inflateRaw)(packed, { maxOutputLength: room });
    room -= Math.max(bytes.length, packed.length);
    if (room <= 0) throw tooLarge();
    files.set(name, bytes);
    at += 46 + zip.readUInt16LE(at + 28) + zip.readUInt16LE(at + 30) + zip.readUInt16LE(at + 32);
  }
  return files;
}

/** A zip, or a tar in gzip. */
export function unpack(archive: Buffer): Promise<Unpacked> {
  return (archive.toString('latin1', 0, 2) === 'PK' ? unzip : untar)(archive).catch((cause) => {
    if (cause instanceof DependencyError) throw cause;
    throw cause.code === 'ERR_BUFFER_TOO_LARGE'
      ? tooLarge()
      : new DependencyError('Its archive is damaged.', { cause });
  });
}
