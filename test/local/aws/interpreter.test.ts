import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { SFN } from '@aws-sdk/client-sfn';
import { expect, it, onTestFinished } from 'vitest';
import { startAws } from '../../../lib/local/aws/aws.ts';

async function run(States, input = {}, { TimeoutSeconds = undefined, ...options } = {}) {
  const assemblyDir = mkdtempSync(join(tmpdir(), 'assay-assembly-'));
  onTestFinished(() => rmSync(assemblyDir, { recursive: true }));
  const RoleArn = { 'Fn::GetAtt': ['Role', 'Arn'] };
  const definition = JSON.stringify({ StartAt: Object.keys(States)[0], States, TimeoutSeconds });
  const Statement = [{ Effect: 'Allow', Action: 'lambda:Invoke*', Resource: { 'Fn::Sub': '${Echo.Arn}' } }];
  const echo = {
    Type: 'AWS::Lambda::Function',
    Properties: { Code: { S3Key: 'hash.zip' }, Role: RoleArn, Timeout: 60 },
  };
  const files = {
    'manifest.json': {
      artifacts: {
        Stack: { type: 'aws:cloudformation:stack', properties: { templateFile: 'template.json' } },
        Assets: { type: 'cdk:asset-manifest', properties: { file: 'assets.json' } },
      },
    },
    'assets.json': { files: { hash: { source: { path: join(import.meta.dirname, 'assets/function') } } } },
    'template.json': {
      Resources: {
        Role: { Type: 'AWS::IAM::Role' },
        Policy: { Type: 'AWS::IAM::Policy', Properties: { PolicyDocument: { Statement }, Roles: [{ Ref: 'Role' }] } },
        Echo: echo,
        Forbidden: echo,
        Machine: {
          Type: 'AWS::StepFunctions::StateMachine',
          Properties: { RoleArn, DefinitionString: { 'Fn::Sub': definition } },
        },
      },
    },
  };
  for (const [name, content] of Object.entries(files)) writeFileSync(join(assemblyDir, name), JSON.stringify(content));
  const aws = await startAws({ assemblyDir, timeScale: 0, ...options });
  onTestFinished(aws.stop);
  const stateMachineArn = aws.ref('AWS::StepFunctions::StateMachine');
  await new SFN(aws.clientConfig).startExecution({ stateMachineArn, name: 'run', input: JSON.stringify(input) });
  await aws.idle();
  return { ...aws.executions[0], calls: aws.calls };
}

const echo = (fields) => ({ Type: 'Task', Resource: '${Echo.Arn}', End: true, ...fields });
const catchAll = [{ ErrorEquals: ['States.ALL'], ResultPath: '$.failure', Next: 'Caught' }];
const Caught = { Type: 'Succeed' };
const only = (name, state) => ({ StartAt: name, States: { [name]: state } });

it('retries, and then catches into the raw input with the error type and its cause', async () => {
  const Retry = [{ ErrorEquals: ['Flaky'], MaxAttempts: 2, IntervalSeconds: 3600 }];
  const input = { error: 'Flaky' };
  const { output, calls } = await run(
    { Try: echo({ Parameters: { 'throw.$': '$.error' }, Retry, Catch: catchAll }), Caught },
    input,
  );
  expect(calls.filter(({ service }) => service === 'lambda')).toHaveLength(3);
  expect(output).toMatchObject({ ...input, failure: { Error: 'Flaky' } });
  expect(JSON.parse(output.failure.Cause)).toMatchObject({ errorType: 'Flaky', errorMessage: 'As asked.' });
});

it('applies ItemSelector, with the outermost execution in the context', async () => {
  const Parameters = { 'item.$': '$', 'run.$': '$$.Execution.Input.id' };
  const Each = {
    Type: 'Map',
    ItemsPath: '$.items',
    ItemSelector: { 'value.$': '$$.Map.Item.Value' },
    ItemProcessor: only('Inner', { Type: 'Pass', Parameters, End: true }),
    End: true,
  };
  expect((await run({ Each }, { id: 'r', items: [0, 'b'] })).output).toEqual([
    { item: { value: 0 }, run: 'r' },
    { item: { value: 'b' }, run: 'r' },
  ]);
});

it.each([
  ['$', { b: 2 }],
  ['$.c', { a: 1, c: { b: 2 } }],
  [null, { a: 1 }],
])('follows a ResultPath of %s', async (ResultPath, output) => {
  const Step = { Type: 'Pass', Parameters: { b: 2 }, ResultPath, End: true };
  expect((await run({ Step }, { a: 1 })).output).toEqual(output);
});

const choice = (rule) => ({ Type: 'Choice', Choices: [{ ...rule, Next: 'Rest' }], Default: 'Done' });

it('follows a Choice, and scales a computed Wait', async () => {
  const { states } = await run(
    {
      Ask: choice({ Variable: '$.seconds', IsPresent: true }),
      Rest: { Type: 'Wait', SecondsPath: '$.seconds', Next: 'Done' },
      Done: { Type: 'Succeed' },
    },
    { seconds: 86_400 },
  );
  expect(states).toEqual(['Ask', 'Rest', 'Done']);
});

it.each([
  ['a missing path', { Parameters: { 'a.$': '$.missing' } }, 'States.Runtime'],
  ['a result over 256 KiB', { Parameters: { bytes: 262_144 } }, 'States.DataLimitExceeded'],
])('does not let States.ALL catch %s', async (_, fields, error) => {
  expect(await run({ Try: echo({ ...fields, Catch: catchAll }), Caught })).toMatchObject({ status: 'FAILED', error });
});

it('fails where a scalar is in the way of ResultPath', async () => {
  const { error } = await run({ Step: { Type: 'Pass', ResultPath: '$.a', End: true } }, 1);
  expect(error).toBe('States.ResultPathMatchFailure');
});

it("checks the machine's role", async () => {
  expect((await run({ Try: echo({ Resource: '${Forbidden.Arn}' }) })).error).toBe('Lambda.AWSLambdaException');
});

it('starts no queued iteration after one has failed', async () => {
  const ItemProcessor = only('Break', { Type: 'Fail', Error: 'Broken', CausePath: '$' });
  const Each = { Type: 'Map', ItemsPath: '$.items', MaxConcurrency: 1, ItemProcessor, Catch: catchAll, End: true };
  const { states, output } = await run({ Each, Caught }, { items: ['first', 'second'] });
  expect(states).toEqual(['Each', 'Break', 'Caught']);
  expect(output.failure).toEqual({ Error: 'Broken', Cause: 'first' });
});

it("catches a state's time-out, but not the execution's", async () => {
  const slow = echo({ TimeoutSeconds: 1, Parameters: { sleep: 100 }, Catch: catchAll });
  expect((await run({ slow, Caught }, {}, { timeoutScale: 0.02 })).output.failure.Error).toBe('States.Timeout');
  const Branches = [only('Rest', { Type: 'Wait', Seconds: 3600, End: true })];
  const Both = { Type: 'Parallel', Branches, Catch: catchAll, End: true };
  const execution = await run({ Both, Caught }, {}, { TimeoutSeconds: 1, timeoutScale: 0.02, timeScale: 1 });
  expect(execution).toMatchObject({ status: 'TIMED_OUT', states: ['Both', 'Rest'] });
});

it('fails an execution at 25,000 history events', async () => {
  const Each = { Type: 'Map', ItemProcessor: only('Nothing', { Type: 'Succeed' }), End: true };
  expect((await run({ Each }, Array(6300).fill(0))).cause).toContain('25000');
});

it.each([
  [{ Type: 'Pass', Next: 'Nowhere' }, 'Nowhere'],
  [{ Type: 'Pass', QueryLanguage: 'JSONata', End: true }, 'QueryLanguage'],
  [{ Type: 'Pass', OutputPath: '$.a', End: true }, 'OutputPath'],
  [{ Type: 'Pass', Parameters: { all: [{ 'ids.$': '$.items[*].id' }] }, End: true }, 'only plain paths'],
  [choice({ Variable: '$.done', IsPresent: false }), 'IsPresent'],
  [echo({ Resource: 'arn:aws:states:::sqs:sendMessage' }), 'cannot run arn:aws:states:::sqs:sendMessage'],
  [echo({ Resource: 'arn:aws:states:::ecs:runTask.sync', Parameters: { Overides: {} } }), 'the field Overides'],
  [echo({ Resource: 'arn:aws:states:::ecs:runTask.sync', Parameters: { cluster: 'a' } }), 'the field cluster'],
])('refuses to start with %j', async (Step, message) => {
  await expect(run({ Step })).rejects.toThrow(message);
});
