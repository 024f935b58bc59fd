import { expect, test } from 'vitest';
import { assay } from '../support/command.ts';
import { scriptedModel } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';
import { CLAMP_LINE, projectWithClamp, SWAPPED, UNBOUNDED, VOLUME, VOLUME_SCRIPT } from '../support/sandbox.ts';

test('--run-code refutes a false finding from an installed package, and reproduces a true one and tests its fix', {
  tags: 'slow',
}, async () => {
  const { dir, git, write } = createRepository({ ...(await projectWithClamp()), ...VOLUME.before });
  write(VOLUME.after);
  const { env, asked } = await scriptedModel(VOLUME_SCRIPT);
  const { status, json } = await assay(['review', '--repo', dir, '--run-code', '--format', 'json'], { env });

  expect(status).toBe(0);
  expect(json().findings).toMatchObject([
    {
      title: UNBOUNDED.title,
      route: 'post',
      proof: { reproduced: true, fixTested: true, base: { output: 'got 10\n' }, head: { output: 'got 11\n' } },
    },
    { title: SWAPPED.title, verdict: 'refuted', route: 'drop' },
  ]);
  const quote = { path: 'node_modules/clamp/index.js', line: 2, quote: CLAMP_LINE, source: 'dependency' };
  expect(json().findings[1].evidence[0]).toEqual(quote);
  const tool = asked()[0].request.tools.find(({ name }) => name === 'run_script');
  expect(tool.input_schema.required).toEqual(['script']);
  expect(git('status', '--porcelain', '--ignored')).toBe('M volume.js');
});

test('without --run-code the model is offered no way to run anything', async () => {
  const { dir, write } = createRepository(VOLUME.before);
  write(VOLUME.after);
  const { env, asked } = await scriptedModel({});
  await assay(['review', '--repo', dir], { env });
  expect(asked()).not.toEqual([]);
  expect(JSON.stringify(asked())).not.toContain('run_script');
});
