import * as z from 'zod';
import type { Command, Language, Project } from './command.ts';

const Texts = z.record(z.string(), z.string()).catch({});
const Package = z.object({ scripts: Texts, dependencies: Texts, devDependencies: Texts });

const TYPES = ['typecheck', 'type-check', 'check-types', 'check:types', 'test:types', 'lint:types', 'types', 'tsc'];
const CALLS_A_SCRIPT = /\b(?:npm|pnpm|yarn|bun)(?: run(?:-script)?)?(?: (?:-s|--silent))? ([\w:.-]+)(?: --(?= ))?/g;
const CALLS_A_PROGRAM = /\b(?:npx(?: --no-install| --yes| -y)?|pnpm exec|yarn exec|bunx) (?=\w)/g;
/** Runs a script in every package, with a package manager that the sandbox may lack. */
const FANS_OUT = /\b(turbo|lerna|nx|pnpm|yarn)\b|--workspaces\b/;
/** A runner that takes files, after any variables, with the rest of its line. */
const RUNNER =
  /(?:^|&& *)((?:cross-env )?(?:\w+=(?:"[^"]*"|'[^']*'|\S*) +)*)(?:(?:c8|nyc) )?(vitest|jest|mocha|ava|borp|tap|(?:node|tsx)(?= [^&|;]*--test(?: |$)))\b([^&|;]*)/;
const BARE_LINTER = /^(eslint|oxlint|standard)( --[\w-]+(=\S+)?)*$/;
const ANALYSER = /^(eslint|oxlint|standard|xo|biome|prettier|tsc --noEmit)\b/;
const TAKES_A_VALUE =
  /^(-[crtu]|--(config|require|import|loader|project|root|dir|env|environment|timeout|ui|file|selectProjects|testTimeout|conditions))$/;
const UNWANTED = /^--(watch|coverage|experimental-test-coverage|recursive|reporter|test-reporter|bail)/;
const FLAGS: Record<string, string> = {
  vitest: 'run --passWithNoTests',
  jest: '--ci --passWithNoTests --runTestsByPath',
};

async function packageOf(project: Project) {
  try {
    return Package.parse(JSON.parse((await project.read('package.json')) ?? ''));
  } catch {
    return Package.parse({});
  }
}

/** The text of a script with those that it calls written out, since `npm run` would take them from the head. */
function expand(scripts: Record<string, string>, name: string, trail: string[] = []): string | undefined {
  if (!Object.hasOwn(scripts, name) || trail.includes(name) || trail.length > 3) return undefined;
  const text = scripts[name]?.slice(0, 1000).replace(CALLS_A_SCRIPT, (call, other) => {
    return expand(scripts, other, [...trail, name]) ?? call;
  });
  const before = expand(scripts, `pre${name}`, [...trail, name]);
  return [before, text?.replace(CALLS_A_PROGRAM, '')].filter(Boolean).join(' && ').slice(0, 4000);
}

/** The nearest script by one of these names, in the package or in a workspace above it. */
async function script(project: Project, names: string[]) {
  for (const owner of [project, ...project.parents]) {
    const { scripts } = await packageOf(owner);
    const program = names.map((name) => expand(scripts, name)).find(Boolean);
    if (program && !FANS_OUT.test(program) && !program.includes('no test specified'))
      return { folder: owner.folder, program };
  }
  return undefined;
}

async function dependsOn(project: Project, name: string): Promise<boolean> {
  const packages = await Promise.all([project, ...project.parents].map(packageOf));
  return packages.some(({ dependencies, devDependencies }) => name in dependencies || name in devDependencies);
}

async function types(project: Project): Promise<Command | undefined> {
  const named = await script(project, TYPES);
  if (named) return { kind: 'types', ...named };
  if (!(await dependsOn(project, 'typescript'))) return undefined;
  for (const { folder, read } of [project, ...project.parents]) {
    const settings = await read('tsconfig.json');
    if (settings === undefined) continue;
    return { kind: 'types', folder, program: settings.includes('"references"') ? 'tsc --build' : 'tsc --noEmit' };
  }
  return undefined;
}

async function lint(project: Project, paths: string[]): Promise<Command | undefined> {
  if (paths.length === 0) return undefined;
  const named = await script(project, ['lint']);
  // Given no files, a linter reads the whole project.
  if (named) return { kind: 'lint', ...named, ...(BARE_LINTER.test(named.program) && { paths }) };
  const linters = { eslint: 'eslint', '@biomejs/biome': 'biome lint --no-errors-on-unmatched', oxlint: 'oxlint' };
  for (const [name, program] of Object.entries(linters))
    if (await dependsOn(project, name)) return { kind: 'lint', folder: project.folder, program, paths };
  return undefined;
}

/** The script up to its runner, with the runner's options but without the files that it names. */
function narrowed(program: string): string | undefined {
  const found = RUNNER.exec(program);
  if (!found) return undefined;
  const [, variables = '', runner = '', rest = ''] = found;
  const words: string[] = rest.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  const options = words.filter((word, at) =>
    word.startsWith('-') ? !UNWANTED.test(word) : TAKES_A_VALUE.test(words[at - 1] ?? ''),
  );
  // A build may be needed. A linter would keep the tests from running, and its failure would be told twice.
  const steps = program.slice(0, found.index).split('&&');
  const before = steps
    .map((step) => step.trim())
    .filter((step) => step && !ANALYSER.test(step))
    .join(' && ');
  return [before && `${before} &&`, variables.trim(), runner, FLAGS[runner], ...options].filter(Boolean).join(' ');
}

export const javascript: Language = {
  sources: /\.([cm]?[jt]sx?|vue|svelte)$/,
  manifests: ['package.json'],
  tests:
    /[._-](test|spec)\.[cm]?[jt]sx?$|(^|\/)(test(-[^/]+)?|(tests?|spec)\/[^/]+|__tests__\/.+)(?<!\.d|helpers?|utils?|setup)\.[cm]?[jt]sx?$/,

  analysers: async (project, files) =>
    [await types(project), await lint(project, files)].filter((command) => command !== undefined),

  async tester(project, paths) {
    const named = await script(project, ['test:unit', 'unit', 'test']);
    const program = named && narrowed(named.program);
    if (named && !program) return { kind: 'tests', ...named };
    if (paths.length === 0) return undefined;
    if (named && program) return { kind: 'tests', folder: named.folder, program, paths };
    for (const runner of ['vitest', 'jest', 'mocha'])
      if (await dependsOn(project, runner))
        return { kind: 'tests', folder: project.folder, program: narrowed(runner) ?? runner, paths };
    return undefined;
  },
};
