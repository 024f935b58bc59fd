// Installs the system packages that some tests need, where it may. Plain JavaScript, for any Node from 20.
// It never fails: the tests that lack a program are skipped and say why, except in CI, where they fail.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

const PACKAGES = [
  { name: 'bubblewrap', tests: 'the sandbox', programs: ['bwrap'] },
  { name: 'procps', tests: 'the sandbox', programs: ['ps'] },
  { name: 'python3', tests: 'Python requirements', programs: ['python3'] },
  {
    name: 'chromium',
    tests: 'pages',
    programs: ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'],
  },
].filter(({ name }) => name !== 'chromium' || !process.env.CHROME_PATH);

const isOnPath = (/** @type {string} */ program) =>
  (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, program)));
const missing = () => PACKAGES.filter(({ programs }) => !programs.some(isOnPath));

/** Only CI may use sudo unasked. */
const asRoot = process.getuid?.() === 0 ? [] : process.env.CI && isOnPath('sudo') ? ['sudo', '-n'] : undefined;

/** @param {string[]} args */
function apt(...args) {
  const [program = '', ...rest] = [
    ...(asRoot ?? []),
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    'apt-get',
    '-qq',
    ...args,
  ];
  spawnSync(program, rest, { stdio: ['ignore', 'ignore', 2] });
}

/** Returns why anything is still missing. */
function install() {
  if (!isOnPath('apt-get')) return 'this system has no apt-get';
  if (!asRoot) return 'only root may install it';
  const names = missing().map(({ name }) => name);
  console.error(`Installing ${names.join(', ')} for the tests…`);
  apt('update');
  // One by one, so that a package which this system lacks does not hold up the others.
  for (const name of names) apt('install', '--yes', '--no-install-recommends', name);
  return 'apt-get could not install it';
}

if (process.platform === 'linux' && missing().length > 0) {
  const why = install();
  for (const { name, tests } of missing()) {
    const fate = process.env.CI ? 'fail, since CI is set' : 'be skipped';
    console.error(`The package ${name} is missing, and ${why}. Some tests of ${tests} will ${fate}.`);
  }
}
