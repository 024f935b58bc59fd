import * as z from 'zod';
import { GitHubApp } from '../github/client/app.ts';
import type { GitHub } from '../github/client/client.ts';
import { storedAppKey } from '../setup/app/secret.ts';
import { type Bucket, openBucket } from '../store/bucket.ts';
import { type PullKey, type Turn, takeTurn } from '../store/pulls.ts';
import { type Brief, type RunFiles, runFiles } from '../store/runs.ts';
import { secretReader } from '../store/secrets.ts';
import { openTable, type Table } from '../store/table.ts';
import type { MetricName } from './metrics.ts';
import { DeploymentError, deployedSettings, type Settings, variable } from './settings.ts';

/** How long a step waits for its turn on a pull request before it leaves the waiting to the state machine. */
const TURN_PATIENCE_MS = 30_000;

/** What a function keeps from one invocation to the next. */
export interface Services {
  settings: Settings;
  bucket: Bucket;
  table: Table;
  readSecret(id: string): Promise<string>;
  app(): Promise<GitHubApp>;
}

export interface StepContext extends Services {
  /** The function's name. */
  name: string;
  /** When the function is sure to have ended, in milliseconds since 1970. */
  deadline: number;
  log(message: string): void;
  measure(name: MetricName, value: number): void;
}

/** The input of every step. A run's id is the name of its execution. */
export const StepInput = z.object({ run: z.string() });
export type StepInput = z.infer<typeof StepInput>;

export function connectServices(): Services {
  const settings = deployedSettings();
  const readSecret = secretReader();
  let known: { secret: string; app: GitHubApp } | undefined;
  return {
    settings,
    bucket: openBucket(variable('ASSAY_BUCKET')),
    table: openTable(variable('ASSAY_TABLE')),
    readSecret,
    async app() {
      const secret = await readSecret(variable('ASSAY_APP_SECRET'));
      if (known?.secret !== secret) {
        const key = storedAppKey(secret);
        if (!key) throw new DeploymentError('The App secret is not {"appId", "privateKey"}. Run "assay setup".');
        known = { secret, app: new GitHubApp(key, { apiUrl: settings.githubApiUrl }) };
      }
      return known.app;
    },
  };
}

/** A step's view of its run. */
export interface RunContext extends StepContext {
  run: string;
  files: RunFiles;
  github: GitHub;
}

/** The same, once the run has been admitted. */
export interface Admitted extends RunContext {
  brief: Brief;
}

export async function runContext(context: StepContext, run: string, target: Brief['target']): Promise<RunContext> {
  const github = (await context.app()).installation(target);
  return { ...context, run, files: runFiles(context.bucket, run), github };
}

export async function admitted(context: StepContext, run: string): Promise<Admitted> {
  const brief = await runFiles(context.bucket, run).brief.read();
  return { ...(await runContext(context, run, brief.target)), brief };
}

/** Runs `work` while no other step works on the pull request. */
export function inTurn<Result>(
  { table, run, name, deadline }: RunContext,
  pull: PullKey,
  work: (turn: Turn) => Promise<Result>,
): Promise<Result> {
  return takeTurn(table, pull, { holder: `${run}/${name}`, until: deadline, patienceMs: TURN_PATIENCE_MS }, work);
}

/** The same, but only for the run that holds the claim: any other has been overtaken, and must leave things alone. */
export const whileClaimed = (context: Admitted, work: (turn: Turn) => Promise<void>): Promise<void> =>
  inTurn(context, context.brief.target, async (turn) => {
    if (turn.state.claim?.run === context.run) await work(turn);
    else context.log('This run does not hold the claim on its pull request.');
  });
