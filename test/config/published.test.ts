import { readFileSync } from 'node:fs';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { configJsonSchema } from '../../lib/config/json-schema.ts';
import { parseConfig } from '../../lib/config/load.ts';
import { Config } from '../../lib/config/schema.ts';
import { keyTable } from './key-table.ts';

const REGENERATE = 'regenerate with "npx vitest run test/config/published --update"';
const page = readFileSync('docs/configuration.md', 'utf8');
const example = /```yaml\n(.*?)```/s.exec(page)[1];

test(`the published schema is current (${REGENERATE})`, async () => {
  await expect(`${JSON.stringify(configJsonSchema(), null, 2)}\n`).toMatchFileSnapshot('../../docs/assay.schema.json');
});

test("the published schema accepts the manual's example, and refuses an unknown key", () => {
  const validate = new Ajv().compile(JSON.parse(readFileSync('docs/assay.schema.json', 'utf8')));
  expect(validate(parse(example))).toBe(true);
  expect(validate({ triggers: { draft: true } })).toBe(false);
  expect(parseConfig(Buffer.from(example), 'example').config).toEqual(Config.parse(parse(example)));
});

test(`the manual's table of keys is current (${REGENERATE})`, async () => {
  const table = keyTable(configJsonSchema());
  expect(table).toContain('| `paths[].match` |');
  const current = page.replace(/^\| Key \|.*\n(\|.*\n)+/m, () => table);
  expect(current).toContain(table);
  await expect(current).toMatchFileSnapshot('../../docs/configuration.md');
});
