import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';
import released from './0.1.0/surface.json';
import { lackedBy, surfaceOf } from './surface.ts';

test('every released flag, configuration key, export path, and input and output of the Action is still there', () => {
  const now = surfaceOf('.', [...new Set(released.flags.map((flag) => flag.split(' ')[0]))]);
  for (const [kind, names] of Object.entries(released)) expect(lackedBy(now[kind], names), kind).toEqual([]);
});

test('a program that uses every released export and prop of the construct still compiles', { tags: 'slow' }, () => {
  const { status, stdout } = spawnSync('node_modules/.bin/tsc', ['--project', 'test/upgrade'], { encoding: 'utf8' });
  expect({ status, stdout }).toEqual({ status: 0, stdout: '' });
});
