/** The repository that the recordings are about. Its commit ids are in them, so nothing here may change. */
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** The budget all but stands still, so that a balance means the same on whatever day it is read. */
export const PROPS = {
  allowedOwners: ['acme'],
  sandbox: false,
  budgets: [{ per: 'deployment', capacity: '$100.00', rate: '$0.000001/month' }],
};

const bug = (name, code, title, fix = undefined) => ({
  path: `src/${name}.js`,
  code: `  return ${code};`,
  ...(fix && { fix: `  return ${fix};` }),
  title,
  body: `${title}. (A scripted finding.)`,
});

/** Named for what becomes of each. */
export const BUGS = {
  fixedBefore: bug('last', 'items[count]', 'The last item is never returned', 'items[count - 1]'),
  fixedAfter: bug('half', 'count * 2', 'The half is the double', 'count / 2'),
  dismissed: bug('first', 'count > 0 ? items[1] : null', 'The second item is taken for the first'),
  open: bug('empty', 'count < 0', 'No list is ever empty'),
  added: bug('single', 'count === 2', 'A pair counts as a single item'),
};

const fileOf = ({ path }, line) => ({
  [path]: `export function ${/(\w+)\.js/.exec(path)[1]}(items) {\n  const count = items.length;\n${line}\n}\n`,
});
const broken = (...bugs) => Object.assign({}, ...bugs.map((one) => fileOf(one, one.code)));
const mended = (one) => fileOf(one, one.fix);
const debt = (line) => `export function run(key, value) {\n${line}\n}\n`;

/** Makes it in `dir`. `base` and `moreDebt` are on main; the pull request's `pushed` comes after the upgrade. */
export function createHistory(dir) {
  const who = ['AUTHOR', 'COMMITTER'].flatMap((role) => [
    [`GIT_${role}_NAME`, 'Test'],
    [`GIT_${role}_EMAIL`, 'test@example.com'],
    [`GIT_${role}_DATE`, '2026-12-01T12:00:00Z'],
  ]);
  const env = { ...process.env, ...Object.fromEntries(who) };
  const git = (...args) => execFileSync('git', args, { cwd: dir, env, encoding: 'utf8' }).trim();
  const commit = (files) => {
    for (const [path, text] of Object.entries(files)) {
      mkdirSync(dirname(join(dir, path)), { recursive: true });
      writeFileSync(join(dir, path), text);
    }
    git('add', '--all');
    git('-c', 'maintenance.auto=false', 'commit', '--quiet', '--message', 'Change');
    return git('rev-parse', 'HEAD');
  };

  git('init', '--quiet', '--initial-branch=main');
  const base = commit({
    '.github/assay.yml': 'debt: yes\n',
    'lib/cache.js': debt('  cache.set(key, value);'),
    'lib/save.js': debt('  store.write(key, value).catch(() => {});'),
  });
  git('switch', '--quiet', '--create', 'work');
  const opened = commit(broken(BUGS.fixedBefore, BUGS.fixedAfter, BUGS.dismissed, BUGS.open));
  const reviewed = commit(mended(BUGS.fixedBefore));
  const pushed = commit({ ...mended(BUGS.fixedAfter), ...broken(BUGS.added) });
  git('switch', '--quiet', 'main');
  const moreDebt = commit({ 'lib/find.js': debt('  return db.query("select * from items where id = " + key);') });
  return { dir, git, base, opened, reviewed, pushed, moreDebt };
}

/** Plays the model for reviews and for debt, with the scripts of the release under test. */
export function playModel({ finding, readRequest, scripted }, { knowing }) {
  const review = scripted({ ...finding(Object.values(BUGS)), answer: () => ({ body: 'A scripted answer.' }) });
  return (request) => {
    try {
      readRequest(request);
    } catch {
      return knowing(request);
    }
    return review(request);
  };
}
