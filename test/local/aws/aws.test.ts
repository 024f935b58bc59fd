import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { DynamoDB } from '@aws-sdk/client-dynamodb';
import { ECS } from '@aws-sdk/client-ecs';
import { S3 } from '@aws-sdk/client-s3';
import { SecretsManager } from '@aws-sdk/client-secrets-manager';
import { SFN } from '@aws-sdk/client-sfn';
import { DynamoDBDocument } from '@aws-sdk/lib-dynamodb';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { startAws } from '../../../lib/local/aws/aws.ts';
import { synthesizeSampleStack } from './sample-stack.ts';

const assemblyDir = mkdtempSync(join(tmpdir(), 'assay-assembly-'));
beforeAll(() => synthesizeSampleStack(assemblyDir));
afterAll(() => rmSync(assemblyDir, { recursive: true }));

async function start(options = {}) {
  const aws = await startAws({ assemblyDir, timeScale: 0, ...options });
  onTestFinished(aws.stop);
  const sfn = new SFN(aws.clientConfig);
  const stateMachineArn = aws.ref('AWS::StepFunctions::StateMachine');
  const execute = (input, name = undefined) =>
    sfn.startExecution({ stateMachineArn, name, input: JSON.stringify(input) });
  return { aws, sfn, execute, Bucket: aws.ref('AWS::S3::Bucket'), TableName: aws.ref('AWS::DynamoDB::Table') };
}

async function asEcho(aws) {
  const { environment } = await aws.invoke('Echo', { inspect: true });
  return { ...aws.clientConfig, credentials: { accessKeyId: environment.AWS_ACCESS_KEY_ID, secretAccessKey: 'dummy' } };
}

const roleless = (aws, MODE) => ({
  cluster: aws.ref('AWS::ECS::Cluster'),
  taskDefinition: aws.ref('AWS::ECS::TaskDefinition', 'Roleless'),
  networkConfiguration: { awsvpcConfiguration: { subnets: ['subnet-1'] } },
  overrides: { containerOverrides: [{ name: 'main', environment: [{ name: 'MODE', value: MODE }] }] },
});
const logOf = (aws, name) => Object.entries(aws.logs).find(([id]) => id.startsWith(name))?.[1] ?? [];
const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
const failsAs = (promise, name) => expect(promise).rejects.toMatchObject({ name });

describe('stores', () => {
  it('keeps a role to its S3 prefix, and hides a missing key from a role that cannot list the bucket', async () => {
    const { aws, Bucket } = await start();
    const s3 = new S3(await asEcho(aws));
    const Key = 'runs/a b+é#?.json';
    await s3.putObject({ Bucket, Key, Body: 'kept' });
    expect(await (await s3.getObject({ Bucket, Key })).Body.transformToString()).toBe('kept');
    await failsAs(s3.putObject({ Bucket, Key, Body: 'again', IfNoneMatch: '*' }), 'PreconditionFailed');
    expect(aws.denials).toEqual([]);

    await failsAs(s3.putObject({ Bucket, Key: 'other', Body: 'x' }), 'AccessDenied');
    await failsAs(s3.listObjectsV2({ Bucket }), 'AccessDenied');
    await failsAs(s3.getObject({ Bucket, Key: 'runs/missing' }), 'AccessDenied');
    await failsAs(new S3(aws.clientConfig).getObject({ Bucket, Key: 'runs/missing' }), 'NoSuchKey');
    expect(aws.denials.map(({ action }) => action)).toEqual(['s3:PutObject', 's3:ListBucket', 's3:ListBucket']);
  });

  it('keeps a large object, serves nothing unsigned, and refuses an operation that it does not play', async () => {
    const { aws, Bucket } = await start();
    const s3 = new S3(aws.clientConfig);
    const place = { Bucket, Key: 'runs/large' };
    const bytes = Buffer.alloc(12 * 1024 * 1024, 'text');
    await s3.putObject({ ...place, Body: bytes });
    expect(bytes.equals(await (await s3.getObject(place)).Body.transformToByteArray())).toBe(true);
    expect((await s3.listObjectsV2({ Bucket, Prefix: 'runs/' })).Contents).toMatchObject([{ Key: place.Key }]);
    expect((await fetch(`${aws.endpoint}/${Bucket}/${place.Key}?x-id=GetObject`)).status).toBe(403);
    await failsAs(s3.deleteObject(place), 'UnknownOperationException');
  });

  it('keeps a role to its leading keys, and has conditional writes', async () => {
    const { aws, TableName } = await start();
    const table = DynamoDBDocument.from(new DynamoDB(await asEcho(aws)));
    const put = (pk) => table.put({ TableName, Item: { pk }, ConditionExpression: 'attribute_not_exists(pk)' });
    const query = (pk, KeyConditionExpression = 'pk = :pk') =>
      table.query({ TableName, KeyConditionExpression, ExpressionAttributeValues: { ':pk': pk } });
    await put('run#1');
    await failsAs(put('run#1'), 'ConditionalCheckFailedException');
    await failsAs(put('budget#1'), 'AccessDeniedException');
    expect((await query('run#1')).Count).toBe(1);
    await failsAs(query('budget#1'), 'AccessDeniedException');
    await failsAs(query('budget#1', ':pk = pk'), 'UnknownOperationException');
    await failsAs(table.batchGet({ RequestItems: {} }), 'UnknownOperationException');
  });

  it('generates a secret, keeps it from other roles, and shares nothing with a second stand-in', async () => {
    const [{ aws }, other] = await Promise.all([start(), start()]);
    const SecretId = aws.ref('AWS::SecretsManager::Secret');
    const read = async (config) => (await new SecretsManager(config).getSecretValue({ SecretId })).SecretString;
    await new SecretsManager(aws.clientConfig).putSecretValue({ SecretId, SecretString: 'second' });
    expect(await read(aws.clientConfig)).toBe('second');
    aws.putSecret('Key', 'third');
    expect(await read(aws.clientConfig)).toBe('third');
    expect(await read(other.aws.clientConfig)).toMatch(/^\w{32}$/);
    await failsAs(read(await asEcho(aws)), 'AccessDeniedException');
  });

  it('describes the stack with its outputs', async () => {
    const { aws } = await start();
    const authorization = `AWS4-HMAC-SHA256 Credential=${aws.environment.AWS_ACCESS_KEY_ID}/20260101/us-east-1/cloudformation/aws4_request`;
    const ask = (StackName) =>
      fetch(aws.endpoint, {
        method: 'POST',
        headers: { authorization },
        body: new URLSearchParams({ Action: 'DescribeStacks', StackName }),
      });
    expect(await (await ask('Sample')).text()).toContain(`<OutputValue>${aws.outputs.HookUrl}</OutputValue>`);
    expect(await (await ask('Other')).text()).toContain('Stack with id Other does not exist');
  });
});

describe('functions', () => {
  it("stays warm with the template's environment alone, and names its errors", async () => {
    const { aws, Bucket } = await start({ substitutions: { 'https://service.example': 'http://127.0.0.1:1' } });
    await failsAs(aws.invoke('Echo', { throw: 'BudgetSpent' }), 'BudgetSpent');
    const { environment, invocations } = await aws.invoke('Echo', { inspect: true });
    expect(invocations).toBe(2);
    expect(environment).toMatchObject({ BUCKET: Bucket, SERVICE_URL: 'http://127.0.0.1:1/v1' });
    expect(environment).not.toHaveProperty('VITEST');
    await failsAs(aws.invoke('Echo', { bytes: 7_000_000 }), 'Function.ResponseSizeTooLarge');
    await failsAs(aws.invoke('Echo', { exit: 1 }), 'Runtime.ExitError');
    const both = await Promise.all([1, 2].map(() => aws.invoke('Echo', { inspect: true })));
    expect(both.map((answer) => answer.invocations)).toEqual([1, 1]);
  });

  it('ends a function at its time-out', async () => {
    const { aws } = await start({ timeoutScale: 0.005 });
    await failsAs(aws.invoke('Echo', { sleep: 600_000 }), 'Sandbox.Timedout');
  });

  it('routes HTTP requests, with the body plain at one time and base64 at another', async () => {
    const { aws } = await start();
    const post = (body) => fetch(aws.outputs.HookUrl, { method: 'POST', body, headers: { 'X-Event': 'push' } });
    const first = await post('é');
    expect(first.status).toBe(202);
    expect(await first.json()).toMatchObject({ body: 'é', isBase64Encoded: false, headers: { 'x-event': 'push' } });
    expect(await (await post('é')).json()).toMatchObject({ body: 'w6k=', isBase64Encoded: true });
    expect((await post('x'.repeat(7_000_000))).status).toBe(413);
    expect((await fetch(aws.outputs.HookUrl)).status).toBe(404);
  });
});

describe('executions and tasks', () => {
  it("runs a function and then tasks on the CDK's own policies", async () => {
    const seen = [];
    const { aws, sfn, execute } = await start({ onEvent: (event) => seen.push(event.type) });
    const { executionArn } = await execute({ modes: ['one', 'two'] });
    await aws.idle();
    const { status, output } = await sfn.describeExecution({ executionArn });
    expect(status).toBe('SUCCEEDED');
    expect(JSON.parse(output).map(({ Containers }) => Containers[0].ExitCode)).toEqual([0, 0]);
    expect(aws.executions[0].states).toEqual(['Prepare', 'Each', 'Work', 'Work']);
    expect(aws.denials).toEqual([]);
    const environment = JSON.parse(logOf(aws, 'Worker')[0]);
    expect(environment).toMatchObject({
      KEY: expect.stringMatching(/^\w{32}$/),
      AWS_ACCESS_KEY_ID: expect.stringContaining('TaskRole'),
    });
    expect(environment).not.toHaveProperty('VITEST');
    expect(seen).toEqual(
      expect.arrayContaining(['state-entered', 'execution-stopped', 'task-started', 'task-stopped']),
    );
    expect(logOf(aws, 'Sweep')).toEqual([]);
  });

  it('starts a name once, and on StopExecution ends the task and tells the rule', async () => {
    const { aws, sfn, execute } = await start();
    const { executionArn } = await execute({ modes: ['wait'] }, 'run-1');
    expect((await execute({ modes: ['wait'] }, 'run-1')).executionArn).toBe(executionArn);
    await failsAs(execute({ modes: [] }, 'run-1'), 'ExecutionAlreadyExists');
    await failsAs(execute({}, 'owner/repo'), 'InvalidName');
    await failsAs(execute({}, 'x'.repeat(81)), 'ValidationException');
    await until(() => aws.tasks[0]?.pid);
    await sfn.stopExecution({ executionArn });
    await aws.idle();
    expect(aws.executions).toMatchObject([{ status: 'ABORTED' }]);
    expect(aws.tasks).toMatchObject([{ status: 'STOPPED', exitCode: 143 }]);
    expect(logOf(aws, 'Sweep')).toEqual([expect.stringContaining(executionArn)]);
    await failsAs(execute({ modes: ['wait'] }, 'run-1'), 'ExecutionAlreadyExists');
  });

  it.each([
    ['a non-zero exit', ['wait', 'fail'], {}, 'States.TaskFailed', '"ExitCode":3'],
    ['the vCPU quota', ['wait', 'wait'], { vcpus: 3 }, 'AmazonECS.Unknown', 'vCPUs'],
    ['long overrides', ['x'.repeat(8192)], {}, 'ECS.InvalidParameterException', '8192'],
    ['an override that is no string', [1], {}, 'ECS.InvalidParameterException', 'expected string'],
    ['a failed start', ['one'], { fault: () => 'fail-to-start' }, 'States.TaskFailed', 'TaskFailedToStart'],
  ])('fails on %s and leaves no task running', async (_, modes, options, error, cause) => {
    const { aws, execute } = await start(options);
    await execute({ modes });
    await aws.idle();
    expect(aws.executions).toMatchObject([{ status: 'FAILED', error, cause: expect.stringContaining(cause) }]);
    expect(aws.tasks.filter(({ status }) => status !== 'STOPPED')).toEqual([]);
  });

  it('gives a task without a role no key, and kills it when it ignores StopTask', async () => {
    const { aws } = await start({ timeoutScale: 0.1 });
    const ecs = new ECS(aws.clientConfig);
    const request = roleless(aws, 'stubborn');
    const { cluster } = request;
    const [{ taskArn }] = (await ecs.runTask(request)).tasks;
    expect(JSON.parse(await until(() => logOf(aws, 'Roleless')[0]))).not.toHaveProperty('AWS_ACCESS_KEY_ID');
    const [task] = (await ecs.describeTasks({ cluster, tasks: [taskArn] })).tasks;
    expect(task.containers[0].networkInterfaces).toEqual([{ privateIpv4Address: '127.0.0.1' }]);
    await ecs.stopTask({ cluster, task: taskArn });
    await aws.idle();
    expect(aws.tasks[0].exitCode).toBe(137);
  });

  it('refuses RunTask to a role that may not pass the execution role', async () => {
    const { aws } = await start();
    await failsAs(new ECS(await asEcho(aws)).runTask(roleless(aws, 'one')), 'AccessDeniedException');
    expect(aws.denials).toMatchObject([{ action: 'iam:PassRole' }]);
  });

  it('fires a schedule by hand', async () => {
    const { aws } = await start();
    await aws.fireSchedule('Nightly');
    await aws.idle();
    expect(aws.executions).toMatchObject([{ status: 'SUCCEEDED', input: { modes: [] } }]);
  });

  it('leaves no process, port or file when it stops in the middle of an execution', async () => {
    const { aws, execute } = await start();
    await execute({ modes: ['stubborn'] });
    const { HOME } = JSON.parse(await until(() => logOf(aws, 'Worker')[0]));
    await aws.stop();
    expect(() => process.kill(aws.tasks[0].pid, 0)).toThrow('ESRCH');
    expect(existsSync(dirname(HOME))).toBe(false);
    await expect(fetch(aws.endpoint)).rejects.toThrow();
    await expect(fetch(aws.outputs.HookUrl)).rejects.toThrow();
  });
});

describe('faults', () => {
  it.each([
    ['fail-before', 'InternalError', 0],
    ['fail-after', 'InternalError', 1],
    ['throttle', 'SlowDown', 0],
    ['hang', 'AbortError', 0],
  ])('makes a call %s', async (fault, error, stored) => {
    const giveUp = new AbortController();
    const { aws, Bucket } = await start({
      fault({ operation }) {
        if (operation !== 'PutObject') return undefined;
        if (fault === 'hang') setTimeout(() => giveUp.abort(), 20);
        return fault;
      },
    });
    const s3 = new S3({ ...aws.clientConfig, maxAttempts: 1 });
    await failsAs(s3.putObject({ Bucket, Key: 'a', Body: 'b' }, { abortSignal: giveUp.signal }), error);
    expect((await s3.listObjectsV2({ Bucket })).KeyCount).toBe(stored);
    expect(aws.calls[0]).toMatchObject({ caller: 'admin', fault });
  });

  it("fails an invocation in a way that the CDK's default retrier knows", async () => {
    const faults = ['fail-after'];
    const { aws, execute } = await start({ fault: ({ service }) => (service === 'lambda' ? faults.pop() : undefined) });
    await execute({ modes: [] });
    await aws.idle();
    expect(aws.executions[0].status).toBe('SUCCEEDED');
    expect(logOf(aws, 'Echo')).toHaveLength(2);
  });

  it('lets a hanging invocation run into its time-out', async () => {
    const { aws } = await start({ fault: () => 'hang', timeoutScale: 0.005 });
    await failsAs(aws.invoke('Echo', {}), 'Sandbox.Timedout');
    expect(logOf(aws, 'Echo')).toEqual([]);
  });
});
