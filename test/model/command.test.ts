import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { modelOptionsFromEnvironment } from '../../lib/cli/io/model.ts';
import { GOOGLE, startVertex } from '../../lib/local/model-platforms/vertex.ts';
import { assay } from '../support/command.ts';
import { scriptedModel } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';
import { googleCredentials } from './google.ts';

afterEach(() => vi.unstubAllEnvs());

test("the built command reviews through Vertex AI with the variables that Google's login step sets in a workflow", async () => {
  const { dir, write } = createRepository({ 'a.js': 'export const a = 1;\n' });
  write({ 'a.js': 'export const a = 2;\n' });
  const { server } = await scriptedModel({});
  const vertex = await startVertex(server, { structuredOutputs: true });
  onTestFinished(vertex.stop);
  const env = {
    ASSAY_PROVIDER: 'vertex',
    ANTHROPIC_API_KEY: '',
    ANTHROPIC_VERTEX_BASE_URL: vertex.url,
    GOOGLE_CLOUD_PROJECT: GOOGLE.projectId,
    GOOGLE_APPLICATION_CREDENTIALS: googleCredentials(vertex, 'a-workflow'),
  };
  const report = (await assay(['review', '--format', 'json'], { env, cwd: dir })).json();
  expect(report).toMatchObject({ status: 'complete', files: [{ path: 'a.js', status: 'reviewed' }] });
  expect(vertex.invoked[0]).toEqual({ region: 'global', model: 'claude-sonnet-5-5', caller: 'a-workflow' });
  expect(report.usage.costUsd).toBeCloseTo(server.costUsd(), 8);
});

test('Vertex AI needs a project, and a region that is only a name', () => {
  vi.stubEnv('ASSAY_PROVIDER', 'vertex');
  expect(() => modelOptionsFromEnvironment([])).toThrow('ANTHROPIC_VERTEX_PROJECT_ID is not set');
  vi.stubEnv('ANTHROPIC_VERTEX_PROJECT_ID', 'acme').stubEnv('CLOUD_ML_REGION', 'us east/5');
  expect(() => modelOptionsFromEnvironment([])).toThrow('CLOUD_ML_REGION: must be');
});
