import pLimit from 'p-limit';
import { proxiedFetch } from '../../network/fetch.ts';
import { isTest } from '../../repo/paths/file-kinds.ts';
import type { Snapshot } from '../../repo/snapshot.ts';
import { visibleName } from '../../report/plain-text.ts';
import { count, namedFiles } from '../../report/wording.ts';
import type { Outdated } from '../report.ts';
import { cargo } from './cargo.ts';
import type { Ask, Ecosystem } from './ecosystem.ts';
import { go } from './go.ts';
import { npm } from './npm.ts';
import { pypi } from './pypi.ts';

const ECOSYSTEMS = { npm, pypi, cargo, go };
const OTHER_MANIFEST =
  /(^|\/)(pom\.xml|build\.(gradle(\.kts)?|sbt)|libs\.versions\.toml|Gemfile|composer\.json|packages\.config|Directory\.Packages\.props|setup\.(py|cfg)|environment\.ya?ml|deno\.jsonc?|mix\.exs|pubspec\.yaml|Package\.swift|Podfile|conanfile\.(py|txt)|vcpkg\.json)$|\.(gemspec|(cs|fs|vb)proj)$/;
const MAX_MANIFESTS = 100;
const FILES_NAMED = 10;
const AT_ONCE = 16;
const PATIENCE_MS = 5000;

/** There are no defaults, because a look-up tells the registry the names of private packages. */
export type Registries = { [Key in keyof typeof ECOSYSTEMS]?: string };

/** The latest version of each package, and how many got no answer. */
async function lookUp({ latest }: Ecosystem, registry: string, names: Set<string>, signal: AbortSignal) {
  const ask: Ask = async (route) => {
    const response = await proxiedFetch(`${registry.replace(/\/+$/, '')}/${route}`, {
      signal: AbortSignal.any([signal, AbortSignal.timeout(PATIENCE_MS)]),
    });
    const body = await response.text();
    if (response.status === 404 || response.status === 410) return undefined;
    if (!response.ok) throw new Error(`The registry answered ${response.status}.`);
    return body;
  };
  const versions = new Map<string, string | undefined>();
  let timeouts = 0;
  await pLimit(AT_ONCE).map(names, async (name) => {
    try {
      // A registry that is down is not waited for once for each package.
      if (timeouts < AT_ONCE) versions.set(name, await latest(name, ask));
    } catch (error) {
      if ((error as Error).name === 'TimeoutError') timeouts++;
    }
  });
  return { versions, missed: names.size - versions.size };
}

/** Dependencies that are a major version or more behind. The notices name every manifest that was not checked. */
export async function findOutdated(snapshot: Snapshot, paths: string[], registries: Registries, signal: AbortSignal) {
  const outdated: Outdated[] = [];
  const notices: string[] = [];
  let unanswered = 0;
  const skip = (manifests: string[], why: string) => {
    const names = namedFiles(manifests, FILES_NAMED, visibleName);
    if (manifests.length > 0) notices.push(`The dependencies in ${names} were not checked: ${why}.`);
  };
  const named = (pattern: RegExp) =>
    paths
      .filter((path) => pattern.test(path) && !isTest(path))
      .sort((a, b) => a.split('/').length - b.split('/').length);

  for (const key of Object.keys(ECOSYSTEMS) as (keyof Registries)[]) {
    const [ecosystem, registry] = [ECOSYSTEMS[key], registries[key]];
    const manifests = named(ecosystem.manifest);
    if (!registry) {
      skip(manifests, `no ${key} registry is named`);
      continue;
    }
    skip(manifests.splice(MAX_MANIFESTS), `only ${MAX_MANIFESTS} manifests of a kind are read`);
    const contents = await snapshot.readMany(manifests);
    const invalid: string[] = [];
    const declared = manifests.flatMap((path) => {
      const content = contents.get(path);
      try {
        if (content?.kind === 'text') return ecosystem.read(content.text, path).map((each) => ({ path, ...each }));
      } catch {
        // Named below, with those that are not text.
      }
      invalid.push(path);
      return [];
    });
    skip(invalid, invalid.length > 1 ? 'they are not valid' : 'it is not valid');
    const { versions, missed } = await lookUp(ecosystem, registry, new Set(declared.map(({ name }) => name)), signal);
    unanswered += missed;
    if (missed > 0) notices.push(`The ${key} registry did not answer for ${count(missed, 'package')}.`);
    for (const dependency of new Map(declared.map((each) => [JSON.stringify(each), each])).values()) {
      const latest = versions.get(dependency.name);
      if (latest && ecosystem.isBehind(dependency.wanted, latest)) outdated.push({ ...dependency, latest });
    }
  }
  skip(named(OTHER_MANIFEST), 'Assay does not read that kind of manifest');
  return { outdated, notices, unanswered };
}
