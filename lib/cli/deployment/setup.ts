import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline/promises';
import { buffer } from 'node:stream/consumers';
import type { AppKey } from '../../github/client/app.ts';
import { decodeText } from '../../repo/text/text.ts';
import { connectApp } from '../../setup/app/connect.ts';
import { untilInstalled } from '../../setup/app/installed.ts';
import { readStack, wasDeployed } from '../../setup/aws.ts';
import { type Plan, withPlan } from '../../setup/deploy/plan.ts';
import type { Deployment } from '../../setup/deployment.ts';
import { judgeProbes } from '../../setup/doctor/model-check.ts';
import { storeModelKey } from '../../setup/model-key.ts';
import { runWizard } from '../../setup/wizard/wizard.ts';
import { EXIT, UsageError } from '../exit.ts';
import { findDeployment } from './deployment.ts';
import { asText, runDoctor, statusOf } from './doctor.ts';

const MAX_KEY_BYTES = 16_384;

export interface SetupOptions {
  stack: string;
  port?: number;
  appId?: number;
  privateKey?: string;
  modelKey?: string;
  replace?: boolean;
  deploy?: boolean;
  check?: boolean;
}

const say = (message: string) => void process.stdout.write(`${message}\n`);

/** No error repeats `path`: it may be the key itself, given by mistake. */
async function readKey(option: string, path: string): Promise<string> {
  const source = path === '-' ? process.stdin : createReadStream(path, { end: MAX_KEY_BYTES });
  const bytes = await buffer(source).catch(({ code }: NodeJS.ErrnoException) => {
    throw new UsageError(
      `The file for ${option} cannot be read (${code}). Give a file that holds the key, or - for standard input.`,
    );
  });
  const key = bytes.length <= MAX_KEY_BYTES && decodeText(bytes)?.text.trim();
  if (key) return key;
  throw new UsageError(`The file for ${option} is empty, not text, or too large to be a key.`);
}

async function givenApp({ appId, privateKey }: SetupOptions): Promise<AppKey | undefined> {
  if (appId === undefined && privateKey === undefined) return undefined;
  if (appId === undefined || privateKey === undefined)
    throw new UsageError('Give --app-id and --private-key together.');
  return { appId, privateKey: await readKey('--private-key', privateKey) };
}

async function agrees(question: string): Promise<boolean> {
  if (!process.stdin.isTTY) return false;
  const terminal = createInterface(process.stdin, process.stdout);
  const answer = await terminal.question(`${question} [y/N] `).catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Shows the checks of the account, and deploys if that is wanted. Returns an exit status if set-up ends here. */
async function follow(plan: Plan, { check, deploy }: SetupOptions): Promise<number | undefined> {
  say(`${asText(plan.target, plan.results)}\n`);
  if (check) return statusOf(plan.results);
  if (statusOf(plan.results) === EXIT.findings) {
    throw new UsageError('Nothing was deployed. Mend the faults, and run this again.');
  }
  say(`To be done in ${plan.target}:\n${plan.steps.map(({ what }) => `  - ${what}`).join('\n')}`);
  if (!deploy && !(await agrees('Go on?'))) throw new UsageError('Nothing was deployed. Add --deploy to go on.');
  for (const step of plan.steps) await step.take();
  return undefined;
}

/** An account's first call to a model subscribes it, which the reviewer's role may not do. */
async function enableBedrock(deployment: Deployment): Promise<void> {
  const probes = await deployment.probeFromHere();
  for (const { detail } of judgeProbes(probes, deployment.model, 'this machine')) say(detail);
}

/** `assay setup`. It can be run again: with an App stored, it sets that App's webhook anew. Returns the exit status. */
export async function runSetup(options: SetupOptions): Promise<number> {
  const { stack, port = 0, replace = false } = options;
  if (port > 65_535) throw new UsageError('--port goes up to 65535.');
  if (options.modelKey === '-' && options.privateKey === '-') {
    throw new UsageError('Standard input can hold only one key. Give a file for --model-key or --private-key.');
  }
  const given = await givenApp(options);
  const modelKey = options.modelKey && (await readKey('--model-key', options.modelKey));
  const deploying = options.check || options.deploy || !wasDeployed(await readStack(stack));
  const ended = deploying ? await withPlan(stack, (plan) => follow(plan, options)) : undefined;
  if (ended !== undefined) return ended;

  const deployment = await findDeployment(stack);
  const stored = await deployment.readAppKey();
  const isStored = stored !== undefined && `${stored.appId}` === `${(given ?? stored).appId}`;
  if (given && stored && !isStored && !replace) {
    throw new UsageError(`App ${stored.appId} is stored for ${deployment.name}. Add --replace to drop its key.`);
  }

  if (modelKey) say(await storeModelKey(deployment, modelKey));
  if (deployment.model.provider === 'bedrock') await enableBedrock(deployment);
  const key = given ?? (replace ? undefined : stored);
  const askForKey = deployment.model.needsKey && !modelKey;
  const app = key
    ? await connectApp(deployment, key, replace || isStored)
    : await runWizard(deployment, { port, askForKey, say });
  say(`The App ${app.slug} delivers to ${deployment.name}, and its key is in Secrets Manager.`);
  say(`Choose its repositories at ${app.installUrl}`);
  if (deploying && (await untilInstalled(deployment, say))) return runDoctor({ stack });
  say(`Then check everything with: assay doctor${stack === 'Assay' ? '' : ` --stack ${stack}`}`);
  return EXIT.done;
}
