import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SFNClient, StopExecutionCommand } from '@aws-sdk/client-sfn';
import { startDeployment } from '../../lib/local/deployment.ts';
import { BASE, LAST, PROPS, withBug } from '../e2e/world.ts';
import { mending } from '../pull/fix-cases.ts';
import { finding, quoteOf, readRequest, scripted } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';
import { judge, passesTheBug } from './judge.ts';
import { PATHS } from './paths.ts';

export const CLOCKS = { timeScale: 0.002, timeoutScale: 0.2 };
const LONGEST_MS = 240_000;
const CONFIG = {
  '.github/assay.yml':
    'gate: major\nlimits: { timeoutSeconds: 60 }\nfix: { enabled: true }\ntriage: { enabled: true }\n',
};
const TRIAGE = { kind: 'bug', explanation: 'It has one.', evidence: [quoteOf('README.md', '# Shop')] };

const MODEL_FAULTS = {
  'fail-before': { status: 500 },
  overloaded: { status: 529 },
  throttle: { status: 429, retryAfter: 1 },
  'long-throttle': { status: 429, retryAfter: 90 },
  hang: { fault: 'silent' },
};

const isRunning = ({ machine, status }) => status === 'RUNNING' && !machine.includes('CleanUp');

const plain = (id) => id.replace(/^.*?(Assay-?)+|(Function|Role)[0-9A-F]{8}.*$/g, '');

/** A name that the same call has in every run. */
function awsCall({ service, operation, caller, resource }) {
  const file = resource
    .replace(/^.*?\/(\w+)\/.*?((context\/)?[a-z-]+\.json|\.jsonl?)$/, '$1 $2')
    .replace(/ .*\..*l$/, '');
  const what = { lambda: plain(resource), s3: file.startsWith('answers') ? 'answers' : file }[service] ?? '';
  const name = `${plain(caller)} ${service} ${operation} ${what}`.trim();
  return { service, name, inTask: caller.includes('TaskTaskRole') };
}

const githubCall = ({ kind, name, input }) => ({
  service: kind === 'git' ? kind : 'github',
  name: input?.permissions ? 'a token for cloning' : name,
  inTask: kind === 'git',
});

/** Counts calls by name, and says what a schedule has in store for each. */
function follow(schedule) {
  const calls = [];
  const strikes = schedule.map((strike) => ({ ...strike, struck: 0 }));
  const faultAt = (call) => {
    const nth = calls.filter(({ name }) => name === call.name).length + 1;
    calls.push({ ...call, nth });
    const strike = strikes.find(({ name, service, outage, times, struck, nth: first }) => {
      if (struck === 0) return name === call.name && nth >= first;
      return (
        struck < times && (outage ? service === call.service && !call.name.includes('Webhook') : name === call.name)
      );
    });
    if (strike) strike.struck++;
    return strike?.fault;
  };
  return { calls, strikes, faultAt };
}

/** A warm deployment that plays one schedule at a time, each on a new repository with the same one-line bug. */
export async function startLane({ instances = 2, warmTasks = true } = {}) {
  const tree = createRepository({ ...BASE, ...CONFIG }, mkdtempSync(join(tmpdir(), 'assay-faults-')));
  tree.git('switch', '--quiet', '--create', 'work');
  const [head, nextHead] = [tree.commit(withBug(LAST)), tree.commit({ 'docs/more.js': 'more();\n' })];
  const answer = scripted({ ...finding([LAST]), fix: mending, triage: () => TRIAGE });
  let meet = () => undefined;
  const deployment = await startDeployment({
    props: PROPS,
    aws: { instances, warmTasks, ...CLOCKS, fault: (call) => meet(awsCall(call)) },
    github: {
      fault: (call) => meet(githubCall(call)),
    },
    model: {
      answer(request) {
        const fault = meet({ service: 'model', name: `model ${readRequest(request).pass}`, inTask: true });
        return fault ? (MODEL_FAULTS[fault] ?? { fault }) : answer(request);
      },
    },
  });
  const { aws, github, anthropic } = deployment;
  const machines = new SFNClient(aws.clientConfig);
  const known = new Set();
  let repos = 0;

  async function redeliver(rest) {
    const arrived = ({ attempts }) => attempts.at(-1).status >= 200 && attempts.at(-1).status < 300;
    if (github.webhooks.deliveries.every(arrived)) return;
    await aws.fireSchedule('Redelivery');
    await rest();
  }

  async function play(schedule, path = PATHS.review) {
    const repo = await github.addRepo({ dir: tree.dir, name: `shop-${++repos}` });
    const stage = { repo, head, buggy: [head, nextHead] };
    await path.prepare?.(stage);
    await deployment.idle();
    // On a busy machine, the first delivery to a cold function can time out.
    await redeliver(deployment.idle);
    // A warm function has these answers in its cache, and would not make the call.
    for (const { service, name } of schedule) {
      if (name === 'GET /app') await aws.recycle();
      else if (service === 'secretsmanager') await aws.recycle(name.split(' ')[0]);
    }
    const records = { runs: aws.executions, tasks: aws.tasks, awsCalls: aws.calls, githubCalls: github.calls };
    const lists = Object.entries({ ...records, exchanges: anthropic.requests, denials: aws.denials });
    const starts = lists.map(([, list]) => list.length);
    const since = () => Object.fromEntries(lists.map(([name, list], index) => [name, list.slice(starts[index])]));

    const { calls, strikes, faultAt } = follow(schedule);
    const acting = [];
    const acts = {
      kill: () => aws.tasks.findLast(({ status }) => status === 'RUNNING')?.kill(),
      abort: () =>
        machines.send(
          new StopExecutionCommand({ executionArn: (since().runs.find(isRunning) ?? since().runs[0]).arn }),
        ),
      push: () => begun.then(() => stage.pull.push(nextHead)),
    };
    const look = (call) => {
      stage.passedTheBug ||= passesTheBug(stage);
      path.onCall?.(stage, call);
    };
    meet = (call) => {
      look(call);
      const fault = call.name.startsWith('admin') ? undefined : faultAt(call);
      if (!acts[fault]) return fault;
      acting.push(acts[fault]());
      return undefined;
    };
    const begun = path.begin(stage);
    await begun;
    const rest = async () => {
      do await Promise.all([...acting.splice(0), deployment.idle()]).then(deployment.idle);
      while (acting.length > 0);
    };
    const giveUp = () => {
      const states = since().runs.map(({ status, states }) => `${status} in ${states.at(-1)}`);
      throw new Error(`It never ended. Its runs: ${states.join(', ')}. Its last call: ${calls.at(-1).name}`);
    };
    const restOrGiveUp = () => Promise.race([rest(), sleep(LONGEST_MS, undefined, { ref: false }).then(giveUp)]);
    await restOrGiveUp();
    meet = look;
    await redeliver(restOrGiveUp);
    meet = () => undefined;
    // A fault that never struck excuses nothing.
    const struck = schedule.filter((_, index) => strikes[index].struck > 0);
    const verdict = await judge({ deployment, path, stage, schedule: struck, known, ...since() });
    return { calls, reached: struck.length > 0, ...stage, ...verdict };
  }

  const stop = () => deployment.stop().finally(() => rmSync(tree.dir, { recursive: true, force: true }));
  return { deployment, play, stop };
}
