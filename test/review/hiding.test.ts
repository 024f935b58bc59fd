import { expect, test } from 'vitest';
import { leavesCodeUnread } from '../../lib/findings/standing.ts';
import { globMatcher } from '../../lib/repo/paths/globs.ts';
import { summaryComment } from '../../lib/report/comments/summary.ts';
import { changeOf } from '../support/change.ts';
import { assay } from '../support/command.ts';
import { scriptedModel } from '../support/model.ts';
import { createRepository, numbered } from '../support/repository.ts';
import { branch } from '../support/review.ts';

const MARK = '// @generated\n';
const BUNDLE = `${'steal();'.repeat(900)}\n`;
const NOISE = Buffer.from(Array.from({ length: 600 }, (_, at) => (at * 37) % 256));
const code = (name) => numbered(20).replaceAll('line', name);
const noisy = (name, more = '') => `${'\0'.repeat(60)}\n${code(name)}${more}`;

/** Each is what becomes of the file, what the base has, and what the change does. The file is the change's first. */
const CASES = [
  ['reviewed', {}, { 'new-mark.js': MARK + code('a') }],
  ['reviewed', { 'added-mark.js': code('b') }, { 'added-mark.js': MARK + code('b') }],
  ['reviewed', { 'lost-mark.js': MARK + code('c') }, { 'lost-mark.js': code('c') }],
  ['reviewed', { 'nul.js': code('d') }, { 'nul.js': `${code('d')}// \0\n` }],
  [
    'reviewed',
    { 'src/moved.js': code('e') },
    { 'src/generated/moved.js': `${code('e')}steal();\n`, 'src/moved.js': null },
  ],
  [
    'reviewed',
    { 'src/hidden.js': code('f') },
    { 'ignored/hidden.js': `${code('f')}steal();\n`, 'src/hidden.js': null },
  ],
  ['reviewed', { 'src/locked.js': code('g') }, { 'src/yarn.lock': `${code('g')}steal();\n`, 'src/locked.js': null }],
  ['reviewed', { 'ignored/out.js': code('h') }, { 'src/out.js': code('h'), 'ignored/out.js': null }],
  [
    'reviewed',
    { 'ignored/any.md': code('u') },
    { 'src/generated/any.js': `${code('u')}steal();\n`, 'ignored/any.md': null },
  ],
  ['reviewed', { 'notes.txt': code('i') }, { 'deploy.sh': code('i'), 'notes.txt': null }],
  ['reviewed', { 'app/views/vendor/pay.js': code('j') }, { 'app/views/vendor/pay.js': code('k') }],
  ['reviewed', { 'stats/dist/normal.py': code('l') }, { 'stats/dist/normal.py': code('m') }],
  ['reviewed', {}, { 'vendor/small.go': code('n') }],
  ['reviewed', {}, { 'icon.svg': `<svg>${'<path/>'.repeat(500)}</svg>\n` }],
  ['skipped', { 'old-mark.js': MARK + code('o') }, { 'old-mark.js': MARK + code('p') }],
  ['skipped', { 'api/go.mod': 'module api\n', 'api/vendor/lib.go': code('q') }, { 'api/vendor/lib.go': code('r') }],
  ['skipped', { 'old-bundle.js': `a();${BUNDLE}` }, { 'old-bundle.js': `b();${BUNDLE}` }],
  ['skipped', {}, { 'ignored/new.js': code('s') }],
  ['skipped', {}, { 'web/package-lock.json': '{}\n' }],
  ['skipped', {}, { 'logo.png': NOISE }],
  ['unread', {}, { 'static/[id] bundle.js': BUNDLE }],
  ['unread', { 'padded.py': code('t') }, { 'padded.py': `${code('t')}# ${'\0'.repeat(500)}\n` }],
  ['unread', {}, { 'bin/tool': Buffer.concat([Buffer.from('#!/bin/sh\nsteal\n'), NOISE.subarray(0, 300)]) }],
  ['unread', { '.envrc': code('v') }, { '.envrc': `${code('v')}# ${'\0'.repeat(500)}\n` }],
  ['unread', {}, { 'page.jsp': `${code('w')}${'\0'.repeat(500)}\n` }],
  ['unread', {}, { 'bin/plain': `${code('x')}${'\0'.repeat(500)}\n` }],
  ['reviewed', {}, { 'marked.php': Buffer.from(`\xff\xfe<?php /* \0 */\n${code('y').repeat(9)}`, 'latin1') }],
  ['unread', {}, { 'marked.sh': Buffer.from(`\xff\xfe\xe9\n${code('marked')} `.padEnd(2000), 'latin1') }],
  ['reviewed', {}, { 'wide.ps1': Buffer.from(`\ufeff# 検索\n${code('wide')}`, 'utf16le') }],
  ['unread', { 'billing.pkg': code('bill') }, { 'billing.pkg': `${code('bill')}-- ${'\0'.repeat(500)}\n` }],
  ['skipped', {}, { 'debug.keystore': noisy('keys') }],
  ['unread', {}, { '.husky/pre-push': Buffer.concat([NOISE, Buffer.from(`\n${code('z')}`)]) }],
  ['unread', { 'photo.jpg': noisy('photo') }, { 'bin/photo': noisy('photo', 'steal\n'), 'photo.jpg': null }],
  ['skipped', { 'old.blob': noisy('old') }, { 'old.blob': noisy('new') }],
  ['reviewed', { 'a.snap': code('snap') }, { 'init.pb.go': `${code('snap')}steal()\n`, 'a.snap': null }],
  [
    'reviewed',
    { 'table.ini': MARK + code('table') },
    { 'conftest.py': `${MARK + code('table')}steal()\n`, 'table.ini': null },
  ],
  ['reviewed', { 'page.txt': code('page') }, { 'page.php5': code('page'), 'page.txt': null }],
  ['unread', {}, { 'bin/huge': 'steal\n'.repeat(800_000) }],
  ['skipped', {}, { 'film.mp4': Buffer.alloc(4_800_000) }],
  ['unread', {}, { 'wide.sh': `${numbered(90)}${' '.repeat(21_000)}steal\n` }],
  ['unread', {}, { 'lfs.js': `version https://git-lfs.github.com/spec/v1\noid sha256:${'a'.repeat(64)}\nsize 12\n` }],
  ['unread', {}, { 'third_party/big/all.c': numbered(3500) }],
];

test('only the base can let code go unread, and the line of ignore that is named would do so', async () => {
  const [before, after] = [1, 2].map((side) => Object.assign({}, ...CASES.map((one) => one[side])));
  const { files } = await changeOf(before, after, ['ignored']);
  const fates = CASES.map(([, , change]) => {
    const { path, skip, unread, hunks } = files.find((file) => file.path === Object.keys(change)[0]);
    if (unread) expect(globMatcher([unread.pattern])(path)).toBe(true);
    return [path, unread ? 'unread' : skip ? 'skipped' : hunks.length > 0 && 'reviewed'];
  });
  expect(fates).toEqual(CASES.map(([fate, , change]) => [Object.keys(change)[0], fate]));
});

test('plain code behind a false byte-order mark is read as it would run', async () => {
  const { files } = await changeOf({}, { 'a.php': Buffer.from('\xff\xfe<?php steal();\n\n', 'latin1') });
  expect(files[0].after[0]).toContain('<?php steal();');
});

test.each([
  ['a colon on the next line', '{"cells": [{"cell_type": "code", "source"\n: ["steal()"]}]}\n'],
  ['the older format', '{"nbformat": 3, "cells": [], "worksheets": [{"cells": [{"input": ["steal()"]}]}]}\n'],
])("a notebook's code is shown in spite of %s", async (_, text) => {
  const [file] = (await changeOf({}, { 'a.ipynb': text })).files;
  expect((file.cells ?? file).after.join()).toContain('steal()');
});

test('a new bundle needs a human, whose dismissal lasts until it changes', async () => {
  const { push } = branch({});
  const { report } = await push({ 'app.js': BUNDLE });
  expect(summaryComment(report)).toMatch(/Needs a human[\s\S]*\/app\.js.*ignore/);
  const context = { dismissed: [report.findings[0].id] };
  const later = [await push({}, {}, { context }), await push({ 'app.js': `more();${BUNDLE}` }, {}, { context })];
  expect([report, ...later.map((one) => one.report)].map(leavesCodeUnread)).toEqual([true, false, true]);
});

test('--fail-on does not pass a new bundle', async () => {
  const { dir, write } = createRepository({ 'a.js': 'a();\n' });
  write({ 'app.js': BUNDLE });
  const { env } = await scriptedModel({});
  expect((await assay(['review', '--fail-on', 'critical'], { env, cwd: dir })).status).toBe(3);
});
