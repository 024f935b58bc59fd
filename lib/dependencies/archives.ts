import { createHash } from 'node:crypto';
import type { Download } from './download.ts';
import { DependencyError, type Ecosystem, goEscaped, type Locked, pythonName } from './locked.ts';
import { type Unpacked, unpack } from './unpack.ts';

const STRONGEST_FIRST = ['sha512', 'sha384', 'sha256', 'sha1'];
const MISMATCH = "Its archive does not match the lockfile's hash.";

const digest = (algorithm: string, data: Buffer | string) => createHash(algorithm).update(data).digest('hex');

function required<Found>(found: Found | undefined): Found {
  if (found) return found;
  throw new DependencyError('The registry does not have the locked archive.');
}

function matchingHash(archive: Buffer, { hashes }: Locked): Buffer {
  const algorithm = STRONGEST_FIRST.find((name) => hashes.some((hash) => hash.startsWith(`${name}:`)));
  if (algorithm && hashes.includes(`${algorithm}:${digest(algorithm, archive)}`)) return archive;
  throw new DependencyError(MISMATCH);
}

/** Takes `prefix` off each name, and drops the names that are no plain path. */
function without(prefix: RegExp, files: Unpacked): Unpacked {
  const renamed = [...files].map(([name, bytes]) => [name.replace(prefix, ''), bytes] as const);
  return new Map(renamed.filter(([name]) => name.split('/').every((part) => !/^\.{0,2}$/.test(part))));
}

async function fromNpm(locked: Locked, download: Download): Promise<Unpacked> {
  const { name, version } = locked;
  let archive = await download(`${name}/-/${name.split('/').at(-1)}-${version}.tgz`);
  if (!archive) {
    // Some registries, such as GitHub's, keep archives elsewhere, and say where.
    const { bytes } = required(await download(name.replace('/', '%2f')));
    archive = await download(String(required(JSON.parse(bytes.toString()).versions?.[version]?.dist?.tarball)));
  }
  return without(/^(\.\/)?[^/]+\//, await unpack(matchingHash(required(archive).bytes, locked)));
}

/** A wheel is laid out as it would be installed, and one for any platform has no compiled code to make it large. */
const PREFERRED = [/-none-any\.whl$/, /linux.*x86_64\.whl$/, /\.whl$/, /\.(tar\.gz|zip)$/];

async function fromPypi(locked: Locked, download: Download): Promise<Unpacked> {
  const { name, version, hashes } = locked;
  // The index may have been named by its site alone.
  const page = required((await download(`${name}/`)) ?? (await download(`simple/${name}/`)));
  const links = [...page.bytes.toString().matchAll(/href=["']([^"']+)/g)]
    .map(([, href = '']) => new URL(href.replaceAll('&amp;', '&'), page.url))
    .filter(({ hash, pathname }) =>
      hash.startsWith('#sha256=')
        ? hashes.includes(hash.slice(1).replace('=', ':'))
        : pythonName(pathname).includes(`/${name}-${pythonName(version)}-`),
    );
  const link = required(PREFERRED.flatMap((kind) => links.filter(({ pathname }) => kind.test(pathname)))[0]);
  const files = await unpack(matchingHash(required(await download(link.href)).bytes, locked));
  return without(link.pathname.endsWith('.whl') ? /^[^/]+\.data\/(pure|plat)lib\// : /^[^/]+\/((src|lib)\/)?/, files);
}

export const goArchivePath = ({ name, version }: Locked): string => goEscaped(`${name}/@v/${version}.zip`);

/** Go hashes a list of the files' hashes, and not the zip. */
export async function unpackGoModule(locked: Locked, archive: Buffer): Promise<Unpacked> {
  const files = await unpack(archive);
  const listing = [...files]
    .sort(([a], [b]) => Buffer.compare(Buffer.from(a), Buffer.from(b)))
    .map(([name, bytes]) => `${digest('sha256', bytes)}  ${name}\n`);
  if (!locked.hashes.includes(`h1:${digest('sha256', listing.join(''))}`)) throw new DependencyError(MISMATCH);
  return without(/^[^@]+@[^/]+\//, files);
}

/** Each gives the files of a locked package, once they are known to be those that were locked. */
export const FETCHERS: Record<Ecosystem, (locked: Locked, download: Download) => Promise<Unpacked>> = {
  npm: fromNpm,
  pypi: fromPypi,
  go: async (locked, download) => unpackGoModule(locked, required(await download(goArchivePath(locked))).bytes),
};
