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
        Role: { Type: 'AWS::IAM::Role', Properties: { Policies: [{ PolicyDocument: { Statement } }] } },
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
  const input = { request: { throw: 'Flaky' } };
  const { output, calls } = await run({ Try: echo({ InputPath: '$.request', Retry, Catch: catchAll }), Caught }, input);
  expect(calls.filter(({ service }) => service === 'lambda')).toHaveLength(3);
  expect(output).toMatchObject({ ...input, failure: { Error: 'Flaky' } });
  expect(JSON.parse(output.failure.Cause)).toMatchObject({ errorType: 'Flaky', errorMessage: 'As asked.' });
});

it('applies ItemSelector and ResultSelector, with the outermost execution in the context', async () => {
  const Parameters = { 'item.$': '$', 'state.$': '$$.State.Name', 'run.$': '$$.Execution.Input.id' };
  const Each = {
    Type: 'Map',
    ItemsPath: '$.items',
    ItemSelector: { 'value.$': '$$.Map.Item.Value', 'label.$': "States.Format('{}-{}', $.id, $$.Map.Item.Index)" },
    ItemProcessor: only('Inner', { Type: 'Pass', Parameters, End: true }),
    ResultSelector: { 'last.$': '$[1]', 'values.$': '$[*].item.value' },
    ResultPath: '$.deep.result',
    OutputPath: '$.deep.result',
    End: true,
  };
  expect((await run({ Each }, { id: 'r', items: [0, 'b'] })).output).toEqual({
    last: { item: { value: 'b', label: 'r-1' }, state: 'Inner', run: 'r' },
    values: [0, 'b'],
  });
});

it.each([
  ['a ResultPath of $', { Result: { b: 2 }, ResultPath: '$' }, { b: 2 }],
  ['a null ResultPath', { Result: 1, ResultPath: null }, { a: 1, none: [], one: [{ id: 7 }] }],
  ['a count of no matches', { Parameters: { 'n.$': 'States.ArrayLength($.one[?(@.id > 7)])' } }, { n: 0 }],
  ['a falsy Result', { Result: false }, false],
  ['a wildcard with one match', { Parameters: { 'ids.$': '$.one[*].id' } }, { ids: [7] }],
  ['a wildcard with no match', { Parameters: { 'ids.$': '$.none[*].id' } }, { ids: [] }],
])('follows the specification for %s', async (_, fields, output) => {
  const input = { a: 1, none: [], one: [{ id: 7 }] };
  expect(await run({ Step: { Type: 'Pass', End: true, ...fields } }, input)).toMatchObject({ output });
});

it('matches IsPresent: false, and scales a computed Wait', async () => {
  const { states } = await run(
    {
      Ask: { Type: 'Choice', Choices: [{ Variable: '$.done', IsPresent: false, Next: 'Rest' }], Default: 'Done' },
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
  const { error } = await run({ Step: { Type: 'Pass', ResultPath: '$.a.b', End: true } }, { a: 1 });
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
  [{ Type: 'Pass', QueryLanguage: 'JSONata', End: true }, 'JSONata is not supported'],
  [{ Type: 'Pass', Assign: { a: 1 }, End: true }, 'Assign is not supported'],
  [echo({ Resource: 'arn:aws:states:::sqs:sendMessage' }), 'cannot run arn:aws:states:::sqs:sendMessage'],
  [echo({ Resource: 'arn:aws:states:::ecs:runTask.sync', Parameters: { Overides: {} } }), 'the field Overides'],
  [echo({ Resource: 'arn:aws:states:::ecs:runTask.sync', Parameters: { cluster: 'a' } }), 'the field cluster'],
])('refuses to start with %j', async (Step, message) => {
  await expect(run({ Step })).rejects.toThrow(message);
});
