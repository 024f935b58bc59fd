import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { quoteOf, scriptedModel } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';
import { runStep } from './step.ts';

const schema = '{ "type": "array", "items": { "type": "string" } }';

test('the Action gives the answer to a prompt as its result, and fails without one', async () => {
  let json = '["--old"]';
  const { env, asked } = await scriptedModel({
    ask: () => ({ body: 'One flag is unused.\n::error::No.', value: json, evidence: [quoteOf('flags.txt', '--old')] }),
  });
  const { dir } = createRepository({ 'flags.txt': '--old\n' });
  const log = join(dir, 'ci.log');
  writeFileSync(log, 'unknown flag --old\n');
  const run = (inputs) =>
    runStep({ env: { ...env, GITHUB_WORKSPACE: dir } }, { name: 'schedule', event: {}, actor: 'maintainer', inputs });

  const prompt = '--Which flags are unused?';
  expect(await run({ prompt, schema, 'input-file': log })).toMatchObject({
    status: 0,
    outputs: { status: 'complete', result: json },
  });
  expect(asked()[0].prompt).toMatch(/unknown flag --old.*--Which flags/s);
  expect((await run({ prompt })).outputs.result).toBe('One flag is unused.\n::error::No.');
  json = '[1]';
  expect(await run({ prompt, schema })).toMatchObject({ status: 3, outputs: { status: 'failed', result: undefined } });
  expect(await run({ prompt, schema: '{ type' })).toMatchObject({
    status: 2,
    summary: expect.stringContaining('schema'),
  });
  expect((await run({ schema })).status).toBe(2);
});
