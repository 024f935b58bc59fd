import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';

const read = (path) => readFileSync(path, 'utf8');
const proseOf = (path) => read(path).replace(/^```.*?^```$/gms, '');

/** As GitHub makes them from the headings. */
const anchorsOf = (path) =>
  [...proseOf(path).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

const linksOf = (page) =>
  [...proseOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]+))?\)/g)].map(([, path, anchor]) => ({
    page,
    target: path ? join(dirname(page), path) : page,
    anchor,
  }));

const pages = globSync('docs/*.md');

test('the README leads to every page', () => {
  expect(pages).toContain(join('docs', 'action.md'));
  expect(linksOf('README.md').map(({ target }) => target)).toEqual(expect.arrayContaining(pages));
});

test('every link leads to a file, and to a heading in it', () => {
  const isBroken = ({ target, anchor }) => !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
  expect(['README.md', ...pages].flatMap(linksOf).filter(isBroken)).toEqual([]);
});

test("the tables of the Action's inputs and outputs are current (after a change, run this file with --update)", async () => {
  const { inputs, outputs } = parse(read('action.yml'));
  const rowOf = ([name, { description, default: preset }]) =>
    `| \`${name}\` | ${description}${preset ? ` The default is \`${preset}\`.` : ''} |\n`;
  const tableOf = (title, fields) =>
    `| ${title} | Meaning |\n|---|---|\n${Object.entries(fields).map(rowOf).join('')}\n`;
  const tables = tableOf('Input', inputs) + tableOf('Output', outputs);
  const current = read('docs/action.md').replace(/(?<=<!-- action\.yml -->\n).*(?=<!-- end -->)/s, () => tables);
  expect(current).toContain(tables);
  await expect(current).toMatchFileSnapshot('../docs/action.md');
});
