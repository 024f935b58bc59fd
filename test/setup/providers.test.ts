import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { findDeployment } from '../../lib/cli/deployment/deployment.ts';
import { startAws } from '../../lib/local/aws/aws.ts';
import { PLACES } from '../../lib/local/deployment.ts';
import { startBedrock } from '../../lib/local/model-platforms/bedrock.ts';
import { GOOGLE, startVertex } from '../../lib/local/model-platforms/vertex.ts';
import { checkModel } from '../../lib/setup/doctor/model-check.ts';
import { assay } from '../support/command.ts';
import { standIn } from '../support/model.ts';
import { scratchFolder } from '../support/repository.ts';
import { GATEWAY_URL, startTailnet } from '../support/tailnet.ts';
import { ANSWER, useHealthyDeployment } from './world.ts';

const world = useHealthyDeployment();
afterEach(() => {
  for (const [name, value] of Object.entries(world.aws.environment)) vi.stubEnv(name, value);
});

/** The same stack with other settings for its model, which saves a synthesis. */
async function deployedWith(model, options = {}) {
  const substitutions = {
    [JSON.stringify({ provider: 'anthropic', baseUrl: PLACES.model })]: JSON.stringify(model),
    [PLACES.github]: world.github.apiUrl,
  };
  const aws = await startAws({ assemblyDir: world.assemblyDir, substitutions, ...options });
  onTestFinished(aws.stop);
  for (const [name, value] of Object.entries(aws.environment)) vi.stubEnv(name, value);
  const deployment = await findDeployment('Assay');
  const doctor = async () =>
    [await checkModel(deployment)].flat().map(({ status, detail, mend }) => `${status}: ${detail} ${mend ?? ''}`);
  return { aws, doctor };
}

async function started(start, options) {
  const { server } = await standIn(() => ANSWER);
  const service = await start(server, options);
  onTestFinished(service.stop);
  return { server, ...service };
}

const isTask = (key) => key.includes('ReviewerTaskTaskRole');
const ANSWERED = expect.stringMatching(/^ok: claude-sonnet-5-5 and claude-opus-5-5 answer .*the reviewer's task/);

test('the doctor finds models that Bedrock has not enabled for the task, and set-up enables them', async () => {
  const bedrock = await started(startBedrock, { maySubscribe: (key) => !isTask(key) });
  const { aws, doctor } = await deployedWith({ provider: 'bedrock', baseUrl: bedrock.url });
  expect(await doctor()).toEqual(Array(2).fill(expect.stringMatching(/^fault: .*Marketplace.*"assay setup"/)));

  const file = join(scratchFolder(), 'key.pem');
  writeFileSync(file, world.github.app.privateKey);
  const setup = await assay(['setup', '--app-id', `${world.github.app.id}`, '--private-key', file, '--replace']);
  expect(setup).toMatchObject({ status: 0, stdout: expect.stringContaining('from this machine') });
  expect(await doctor()).toEqual([ANSWERED]);
  expect(bedrock.server.requests.every(({ body }) => body.output_config.format.schema)).toBe(true);
  expect(aws.denials).toEqual([]);
});

test("the doctor reaches Vertex AI as the task's role, and names the policy for structured outputs", async () => {
  const { url, invoked } = await started(startVertex, { trusts: isTask });
  const federation = { provider: `//iam.googleapis.com/${GOOGLE.provider}`, stsUrl: url };
  const { aws, doctor } = await deployedWith({
    provider: 'vertex',
    projectId: GOOGLE.projectId,
    baseUrl: url,
    federation,
  });
  expect(await doctor()).toEqual([ANSWERED, expect.stringMatching(/^warning: .*allowedPartnerModelFeatures/)]);
  expect(invoked.map(({ caller }) => caller)).toEqual(Array(2).fill(`LOCAL${aws.outputs.ReviewerRole}`));
});

test("the doctor asks a gateway through the task's proxy, and reports a task that cannot start", async () => {
  const { proxyUrl, keysSeen } = await started(startTailnet);
  let fault;
  const { doctor } = await deployedWith(
    { provider: 'gateway', baseUrl: GATEWAY_URL, proxyUrl },
    { fault: ({ operation }) => (operation === 'RunTask' ? fault : undefined) },
  );
  expect(await doctor()).toEqual([ANSWERED]);
  expect(keysSeen).toEqual(['Bearer no-key', 'Bearer no-key']);
  fault = 'fail-to-start';
  expect(await doctor()).toEqual([expect.stringMatching(/^fault: .*could not start: .*CannotPullContainer/)]);
  fault = 'no-capacity';
  await expect(doctor()).rejects.toThrow('Fargate has no room');
});
