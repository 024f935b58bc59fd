import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { close, listen } from '../../lib/local/http.ts';
import { executionsOf } from '../../lib/pipeline/executions.ts';

test.for([
  [400, { __type: 'ExecutionDoesNotExist' }, false],
  [200, { status: 'RUNNING' }, false],
  [200, { status: 'ABORTED' }, true],
])('only a final status ends a run, since a new one may not be found yet (%s %j)', async ([status, body, ended]) => {
  const server = createServer((_, response) => response.writeHead(status).end(JSON.stringify(body)));
  onTestFinished(() => close(server));
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.stubEnv('AWS_ENDPOINT_URL', await listen(server));
  for (const name of ['AWS_REGION', 'AWS_ACCESS_KEY_ID', 'AWS_SECRET_ACCESS_KEY']) vi.stubEnv(name, 'dummy');
  const executions = executionsOf('arn:aws:states:us-east-1:123456789012:stateMachine:Review');
  expect(await executions.hasEnded('run')).toBe(ended);
});
