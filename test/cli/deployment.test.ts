import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { findDeployment } from '../../lib/cli/deployment/deployment.ts';

test.each(['blue', '{"vcpus":"many"}'])("another stack's output Settings of %s is a wrong --stack", async (value) => {
  const outputs = `<Outputs><member><OutputKey>Settings</OutputKey><OutputValue>${value}</OutputValue></member></Outputs>`;
  const stacks = `<Stacks><member><StackStatus>CREATE_COMPLETE</StackStatus>${outputs}</member></Stacks>`;
  const body = `<DescribeStacksResponse><DescribeStacksResult>${stacks}</DescribeStacksResult></DescribeStacksResponse>`;
  const server = createServer((_, response) => response.end(body));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    vi.unstubAllEnvs();
    server.close().closeAllConnections();
  });
  vi.stubEnv('AWS_ENDPOINT_URL', `http://127.0.0.1:${server.address().port}`);
  vi.stubEnv('AWS_PROFILE', undefined);
  vi.stubEnv('AWS_REGION', 'us-east-1');
  vi.stubEnv('AWS_ACCESS_KEY_ID', 'dummy');
  vi.stubEnv('AWS_SECRET_ACCESS_KEY', 'dummy');

  await expect(findDeployment('Shop')).rejects.toMatchObject({
    name: 'UsageError',
    message: expect.stringContaining("Assay's outputs are not on the stack Shop"),
  });
});
