import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { readJsonFile } from '../../lib/cli/io/json-file.ts';
import { Cases, unknownKeys } from '../../lib/eval/cases.ts';
import { scratchFolder } from '../support/repository.ts';

const RANGE = { repo: '.', base: 'a', head: 'b' };

function read(content) {
  const path = join(scratchFolder(), 'cases.json');
  writeFileSync(path, content);
  return readJsonFile(path, Cases, 'a list of cases', unknownKeys);
}

test.each(['\n', '\r\n', '\r'])(
  'unknown keys and wrong values are named with their lines, which end in %j',
  async (end) => {
    const cases = [
      { ...RANGE, bug: [] },
      { ...RANGE, bugs: [{ path: 'a.js', line: 0, sumary: 'x' }] },
      { ...RANGE, defects: [] },
    ];
    const { message } = await read(JSON.stringify(cases, null, '\t').replaceAll('\n', end)).catch((error) => error);
    expect(message).toContain('cases.json:6: "bug" is not a key. Did you mean "bugs"?');
    expect(message).toContain('cases.json:15: [1].bugs[0].line: ');
    expect(message).toContain('cases.json:16: "sumary" is not a key. Did you mean "summary"?');
    expect(message).toContain('cases.json:24: "defects" is not a key. The keys here are name, repo,');
  },
);

test('a case file in a code page keeps its paths', async () => {
  const bugs = [{ path: 'цены.js', line: 1, summary: 'Сумма считается в рублях, а должна храниться в копейках.' }];
  expect(await read(iconv.encode(JSON.stringify([{ ...RANGE, bugs }]), 'windows-1251'))).toMatchObject([{ bugs }]);
});

test('notes beside the bugs are named, and do not stop the run', async () => {
  const cases = [{ ...RANGE, lines: 40, bugs: [{ path: 'a.js', line: 1, category: 'defect' }] }];
  expect(unknownKeys(cases).map(({ message }) => message)).toEqual([
    '"lines" is not a key, and is not read.',
    '"category" is not a key, and is not read.',
  ]);
  expect(await read(JSON.stringify(cases))).toMatchObject([{ bugs: [{ path: 'a.js', line: 1 }] }]);
});
