/** What the Action does that is not about a pull request. */

import { type Ending, failed, unreviewed } from '../../action/ending.ts';
import { triageHere } from '../../action/triage.ts';
import { messageOf } from '../../errors/message.ts';
import { answerReply } from '../../report/comments/replies.ts';
import { admitIssue } from '../../triage/on-github.ts';
import { EXIT, isUsageError, UsageError } from '../exit.ts';
import { ask, readSchema, schemaFrom } from '../jobs/ask.ts';
import type { ReviewOptions } from '../review/review.ts';
import { connect } from './access.ts';
import { localRuntime } from './review.ts';

export interface OtherOptions extends Pick<ReviewOptions, 'maxCost' | 'timeout' | 'model'> {
  post?: boolean;
  prompt?: string;
  schema?: string;
  inputFile?: string;
}

const ending = (title: string) => (error: unknown) => ({
  ...failed(messageOf(error), title),
  exit: isUsageError(error) ? EXIT.usage : EXIT.incomplete,
});

function schemaIn(input: string) {
  if (!input.startsWith('{')) return readSchema(input);
  return schemaFrom('The input "schema"', () => JSON.parse(input));
}

async function answer(prompt: string, { schema: given, inputFile, ...options }: OtherOptions): Promise<Ending> {
  if (!options.model) throw new UsageError('The input "prompt" needs a model.');
  const schema = given ? await schemaIn(given) : undefined;
  const repo = process.env.GITHUB_WORKSPACE;
  const { answer, value, evidence, notices, costUsd } = await ask(prompt, schema, {
    ...options,
    repo,
    input: inputFile,
  });
  return {
    exit: EXIT.done,
    outputs: {
      status: 'complete',
      posted: false,
      result: schema ? JSON.stringify(value) : answer,
      'cost-usd': costUsd.toFixed(4),
    },
    summary: answerReply({ body: answer, evidence }, { key: 'prompt' }),
    message: 'The question is answered.',
    warnings: notices,
  };
}

/** The input `prompt`: a question about the commit that the job has checked out. */
export const answerPrompt = (prompt: string, options: OtherOptions): Promise<Ending> =>
  answer(prompt, options).catch(ending('There is no answer'));

async function triage(number: number, options: OtherOptions): Promise<Ending> {
  const skipped = (why: string) => ({ ...unreviewed({ why }, [], 'Not triaged'), exit: EXIT.done });
  if (!options.model) return skipped('No model runs.');
  const { serverUrl, ...access } = connect();
  const [owner = '', repo = ''] = (process.env.GITHUB_REPOSITORY ?? '').split('/');
  const admitted = await admitIssue(access.github, { owner, repo, number });
  if ('why' in admitted) {
    if (admitted.broken) throw new UsageError(admitted.why);
    return skipped(admitted.why);
  }
  const { limits, triage } = admitted.config;
  limits.maxCostUsd = triage.maxCostUsd = options.maxCost ?? limits.maxCostUsd;
  limits.timeoutSeconds = options.timeout ?? limits.timeoutSeconds;
  admitted.pull.cloneUrl = `${serverUrl}/${owner}/${repo}.git`;
  return triageHere({ ...access, post: options.post }, localRuntime(options), admitted);
}

export const triageOpened = (number: number, options: OtherOptions): Promise<Ending> =>
  triage(number, options).catch(ending('The issue was not triaged'));
