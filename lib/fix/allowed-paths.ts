import { followLinks } from '../config/links.ts';
import { CONFIG_PATHS } from '../config/load.ts';
import { loadRules } from '../config/rules.ts';
import { globMatcher } from '../repo/paths/globs.ts';
import { type Snapshot, SUBMODULE_MODE, SYMLINK_MODE } from '../repo/snapshot.ts';
import { isInstalledPath } from '../sandbox/sandbox.ts';
import { refusal } from './edits.ts';

const MAX_NAME_BYTES = 255;
/** Names that Windows or macOS would take for another, or that lead out of a folder or into git's own. */
const ODD_NAME = /^$|^\.git$|^[^.]{1,6}~\d+(\.\w{1,3})?$|[. ]$|[\\:\p{Cc}\p{Cf}\p{Cs}]/iu;
/** One such file, and nobody on Windows can check the branch out. */
const UNPORTABLE_NAME = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|[<>"|?*]/i;

const BUILT_IN: [why: string, matches: (path: string) => boolean][] = [
  [
    'it is a workflow, or a setting of CI or of the repository',
    globMatcher([
      '/.{github,gitlab,gitea,forgejo,circleci,buildkite,teamcity,woodpecker}',
      '{.gitlab-ci,.travis,.drone,.cirrus,.woodpecker,.appveyor,appveyor,buildspec,cloudbuild}.{yml,yaml}',
      ...['{azure,bitbucket}-pipelines.{yml,yaml}', 'jenkinsfile', 'action.{yml,yaml}'],
      ...['.husky', '.githooks', '{.lefthook,lefthook,.pre-commit-config,.pre-commit-hooks}.{yml,yaml}'],
      ...['codeowners', '.gitattributes', '.gitmodules', '.lfsconfig'],
    ]),
  ],
  ['it is a rule file', globMatcher(['{review,agents,claude}.md', '.claude'])],
  ['it belongs to an installed package', isInstalledPath],
];

const foldersOf = (path: string) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));
/** A path and the folders that it lies in, each of which ends in a slash. */
const namesIn = (path: string) => [...foldersOf(path).map((folder) => `${folder}/`), path];
/** The same for all names that macOS keeps in one place. */
const folded = (name: string) => name.replace(/\/$/, '').normalize('NFD').toUpperCase().toLowerCase();

/** Throws a `Refusal` unless a patch may write all of `paths`. With `only`, each must match one of those globs. */
export async function checkPaths(head: Pick<Snapshot, 'entries'>, paths: string[], protect: string[], only?: string[]) {
  const entries = await head.entries();
  const existing = new Set([...entries.keys()].flatMap(namesIn));
  const spellings = [...new Set([...existing, ...paths.flatMap(namesIn)])].map(folded);
  const clashes = (name: string) =>
    !existing.has(name) && spellings.indexOf(folded(name)) !== spellings.lastIndexOf(folded(name));
  const [isProtected, isWanted] = [globMatcher(protect), only && globMatcher(only)];
  const isLink = (path: string) => [SYMLINK_MODE, SUBMODULE_MODE].includes(entries.get(path)?.mode ?? '');

  for (const path of paths) {
    const isOdd = (name: string) =>
      ODD_NAME.test(name) ||
      (!entries.has(path) && (UNPORTABLE_NAME.test(name) || Buffer.byteLength(name) > MAX_NAME_BYTES));
    if (path.split('/').some(isOdd)) throw refusal(path, 'it is not a plain path inside the repository');
    const why =
      BUILT_IN.find(([, matches]) => matches(folded(path)))?.[0] ??
      (([path, ...foldersOf(path)].some(isLink) && 'it is a link or a submodule, or lies behind one') ||
        (namesIn(path).some(clashes) && 'its name clashes with that of another file or folder') ||
        (isProtected(path) && 'fix.protect lists it') ||
        (isWanted?.(path) === false && 'it is not among the files that were to be edited'));
    if (why) throw refusal(path, why);
  }
}

/** Throws a `Refusal` if, in any of the snapshots, an import or a link makes rules or settings of one of `paths`. */
export async function checkSteering(snapshots: Snapshot[], paths: string[]): Promise<void> {
  for (const snapshot of snapshots) {
    const { rules } = await loadRules(snapshot, [...(await snapshot.entries()).keys(), ...paths]);
    const configs = await Promise.all(CONFIG_PATHS.map((path) => followLinks(snapshot, path)));
    const steering = paths.find((path) => configs.includes(path) || rules.some((rule) => rule.path === path));
    if (steering) throw refusal(steering, 'reviews take rules or settings from it');
  }
}
