import type { Command, Language, Project } from './command.ts';

const MANIFESTS = ['pyproject.toml', 'setup.py', 'setup.cfg', 'requirements.txt', 'tox.ini', 'pytest.ini', 'Pipfile'];
const SETTINGS = [...MANIFESTS, 'requirements-dev.txt', 'requirements-test.txt', 'dev-requirements.txt'];
const OWN_FILES = {
  mypy: ['mypy.ini', '.mypy.ini'],
  pyright: ['pyrightconfig.json'],
  ruff: ['ruff.toml', '.ruff.toml'],
  flake8: ['.flake8'],
  pytest: ['pytest.ini', 'conftest.py', 'tests/conftest.py'],
};

/** Whether the project, or a workspace above it, configures or requires the tool. */
async function uses(project: Project, tool: keyof typeof OWN_FILES): Promise<boolean> {
  const named = new RegExp(`^[^#\\n]*\\b${tool}\\b`, 'm');
  for (const { read } of [project, ...project.parents]) {
    for (const name of OWN_FILES[tool]) if ((await read(name)) !== undefined) return true;
    for (const name of SETTINGS) if (named.test((await read(name)) ?? '')) return true;
  }
  return false;
}

const ANALYSERS = [
  { kind: 'types', tool: 'mypy', program: 'mypy --no-error-summary --no-pretty' },
  { kind: 'types', tool: 'pyright', program: 'pyright' },
  { kind: 'lint', tool: 'ruff', program: 'ruff check --no-fix --force-exclude --output-format concise' },
  { kind: 'lint', tool: 'flake8', program: 'flake8' },
] as const;

/** Left to itself, pytest runs no test at all once one file cannot be imported. */
const PYTEST = 'pytest -q --tb=short -rfE --continue-on-collection-errors';

export const python: Language = {
  sources: /\.pyi?$/,
  manifests: MANIFESTS,
  tests: /(^|\/)(test_[^/]+|[^/]+_test|tests?)\.py$/,

  async analysers(project, paths) {
    const commands: Command[] = [];
    for (const { kind, tool, program } of paths.length > 0 ? ANALYSERS : []) {
      if (commands.some((other) => other.kind === kind) || !(await uses(project, tool))) continue;
      commands.push({ kind, folder: project.folder, program, paths });
    }
    return commands;
  },

  async tester(project, paths) {
    if (paths.length === 0) return undefined;
    const runner = (await uses(project, 'pytest')) ? PYTEST : 'unittest';
    return { kind: 'tests', folder: project.folder, program: `python3 -m ${runner}`, paths };
  },
};
