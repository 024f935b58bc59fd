import { followLinks } from '../config/links.ts';
import { CONFIG_PATHS } from '../config/load.ts';
import { loadRules } from '../config/rules.ts';
import type { Change } from '../repo/change.ts';
import { globMatcher } from '../repo/globs.ts';
import { SUBMODULE_MODE, SYMLINK_MODE } from '../repo/snapshot.ts';
import { isInstalledPath } from '../sandbox/sandbox.ts';
import { refusal } from './edits.ts';

/** Names that Windows or macOS would take for another, or that lead out of a folder or into git's own. */
const ODD_NAME = /^$|^\.git$|^git~\d+$|[. ]$|[\\:\p{Cc}\p{Cf}]/iu;

const BUILT_IN: [why: string, matches: (path: string) => boolean][] = [
  [
    'it is a workflow, or a setting of CI or of the repository',
    globMatcher([
      ...['/.github', '/.circleci', '/.buildkite', '.gitlab-ci.yml', 'jenkinsfile', 'azure-pipelines.{yml,yaml}'],
      ...['action.{yml,yaml}', 'codeowners', '.gitattributes', '.gitmodules', '.husky', '.pre-commit-config.yaml'],
    ]),
  ],
  ['it is a rule file', globMatcher(['{review,agents,claude}.md', '.claude'])],
  ['it belongs to an installed package', isInstalledPath],
];

const foldersOf = (path: string) => [...path.matchAll(/\//g)].map(({ index }) => path.slice(0, index));

/** Throws a `Refusal` unless a patch may write all of `paths`. With `only`, each must match one of those globs. */
export async function checkPaths({ head, trusted }: Change, paths: string[], protect: string[], only?: string[]) {
  const odd = paths.find((path) => path.split('/').some((name) => ODD_NAME.test(name)));
  if (odd !== undefined) throw refusal(odd, 'it is not a plain path inside the repository');

  const entries = await head.entries();
  const known = [...entries.keys(), ...paths];
  const { rules } = await loadRules(trusted, known);
  const configs = await Promise.all(CONFIG_PATHS.map((path) => followLinks(trusted, path)));
  const steering = new Set([...rules.map(({ path }) => path), ...configs]);
  const [isProtected, isWanted] = [globMatcher(protect), only && globMatcher(only)];
  const isLink = (path: string) => [SYMLINK_MODE, SUBMODULE_MODE].includes(entries.get(path)?.mode ?? '');

  for (const path of paths) {
    const lower = path.toLowerCase();
    const clashes = (other: string) => {
      const name = other.toLowerCase();
      return other !== path && (name === lower || name.startsWith(`${lower}/`) || lower.startsWith(`${name}/`));
    };
    const why =
      BUILT_IN.find(([, matches]) => matches(lower))?.[0] ??
      ((steering.has(path) && 'reviews take rules or settings from it') ||
        ([path, ...foldersOf(path)].some(isLink) && 'it is a link or a submodule, or lies behind one') ||
        (!entries.has(path) && known.some(clashes) && 'its name clashes with that of another file or folder') ||
        (isProtected(path) && 'fix.protect lists it') ||
        (isWanted?.(path) === false && 'it is not among the files that were to be edited'));
    if (why) throw refusal(path, why);
  }
}
