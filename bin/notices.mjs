// Says whose code is in a bundle, from the files that went into it. Paths are relative to the project's root.
import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

/**
 * @typedef {object} Part A package, or a grammar that a package brings.
 * @property {string} name
 * @property {string} [version] A grammar has none.
 * @property {string} licence An SPDX expression.
 * @property {string} notice
 */

const NOTICE_FILE = /^(licen[cs]e|copying|notice|third[-_]?party)(?!.*\.([cm]?[jt]s|json|map)$)/i;
const read = (/** @type {string | URL} */ path) => readFileSync(path, 'utf8').trim();

/**
 * The copyright lines of what is published with no licence file. A name that ends in "/" is a whole scope.
 * @type {Record<'packages' | 'grammars', Record<string, string>>}
 */
const HOLDERS = JSON.parse(read(new URL('notices.json', import.meta.url)));

const mit = () => read(new URL('../LICENSE', import.meta.url)).replace(/^.*?(?=Permission is hereby)/s, '');

/** @type {Record<string, () => string>} */
const TERMS = {
  MIT: mit,
  'MIT-0': () => 'Under the MIT No Attribution licence, which asks for no notice.',
  'Apache-2.0': () => read(new URL('../node_modules/@aws-sdk/credential-provider-node/LICENSE', import.meta.url)),
};

/** @param {string} name @param {string} licence @param {string | undefined} holder */
function writtenNotice(name, licence, holder) {
  const terms = TERMS[licence];
  if (holder && terms) return `${holder}\n\n${terms()}`;
  throw new Error(`${name} (${licence}) is bundled, but has no licence notice. Add its copyright to bin/notices.json.`);
}

/** @param {string} folder @returns {Part} */
function packageAt(folder) {
  const { name, version, license, licenses } = JSON.parse(read(join(folder, 'package.json')));
  const licence = license?.type ?? license ?? licenses?.[0]?.type ?? 'NOASSERTION';
  const texts = readdirSync(folder, { withFileTypes: true })
    .filter((entry) => entry.isFile() && NOTICE_FILE.test(entry.name))
    .map((entry) => read(join(folder, entry.name)));
  const holder = HOLDERS.packages[name] ?? HOLDERS.packages[name.replace(/\/.*/, '/')];
  return { name, version, licence, notice: texts.join('\n\n').trim() || writtenNotice(name, licence, holder) };
}

/** Each once, by name. @param {Part[]} parts */
export function distinct(parts) {
  const byId = new Map(parts.map((part) => [`${part.name} ${part.version}`, part]));
  return [...byId].sort(([one], [other]) => (one < other ? -1 : 1)).map(([, part]) => part);
}

/** Throws if one has no notice. @param {string[]} paths @returns {Part[]} */
export function partsIn(paths) {
  const folders = paths.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const grammars = paths
    .filter((path) => /tree-sitter[^/]*\.wasm$/.test(path))
    .map((path) => basename(path, '.wasm'))
    .map((name) => ({ name, licence: 'MIT', notice: writtenNotice(name, 'MIT', HOLDERS.grammars[name]) }));
  return distinct([...[...new Set(folders)].map(packageAt), ...grammars]);
}

/** Parts with the same notice share it. @param {Part[]} parts */
export function noticesOf(parts) {
  const sections = [...new Set(parts.map(({ notice }) => notice))].map((text) => {
    const names = parts
      .filter(({ notice }) => notice === text)
      .map(({ name, version, licence }) => `${name}${version ? `@${version}` : ''} (${licence})`);
    return `${names.join('\n')}\n\n${text}\n`;
  });
  return ['This folder holds the following works of others, under these terms.\n', ...sections].join(
    `\n${'='.repeat(80)}\n`,
  );
}

/**
 * The files of dist/sbom: a CycloneDX document, and the same list as a lockfile, which is what `npm audit` reads.
 * @param {{ name: string, version: string }} product @param {Part[]} parts
 */
export function billOfMaterials(product, parts) {
  const components = parts.map(({ name, version, licence }) => ({
    type: 'library',
    name,
    version,
    purl: version && `pkg:npm/${name.replace('@', '%40')}@${version}`,
    licenses: [{ expression: licence }],
  }));
  const component = { type: 'application', name: product.name, version: product.version };

  const packages = parts
    .filter(({ version }) => version)
    // A second version of a package needs a folder of another name.
    .map((part, index, all) => ({
      ...part,
      alias: all[index - 1]?.name === part.name ? `${part.name}-${index}` : part.name,
    }));
  const manifest = {
    name: `${product.name}-bundled`,
    version: product.version,
    private: true,
    dependencies: Object.fromEntries(packages.map(({ alias, name, version }) => [alias, `npm:${name}@${version}`])),
  };
  const locked = packages.map(({ alias, name, version, licence }) => [
    `node_modules/${alias}`,
    { name, version, license: licence },
  ]);
  return {
    'bom.cdx.json': { bomFormat: 'CycloneDX', specVersion: '1.5', version: 1, metadata: { component }, components },
    'package.json': manifest,
    'package-lock.json': { lockfileVersion: 3, packages: { '': manifest, ...Object.fromEntries(locked) } },
  };
}
