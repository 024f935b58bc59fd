import * as z from 'zod';
import type { Config } from '../config/schema.ts';
import { triggerRefusal } from '../config/triggers.ts';
import { unless } from '../github/errors.ts';
import { canWrite, isBot } from '../github/people.ts';
import { readChangedPaths } from '../github/pull.ts';
import { parseCommand } from '../pipeline/command.ts';
import { UsageError } from './exit.ts';
import { readJsonFile } from './json-file.ts';
import type { PullOptions } from './review-pull.ts';
import type { OpenPull } from './review-pull-access.ts';
import { COMMAND } from './review-pull-context.ts';

const Numbered = z.object({ number: z.number() });
const Event = z.object({
  action: z.string().optional(),
  pull_request: Numbered.optional(),
  issue: Numbered.extend({ pull_request: z.unknown().optional() }).optional(),
  comment: z
    .object({ node_id: z.string(), body: z.string(), user: z.object({ login: z.string() }).nullable() })
    .optional(),
});

/** What the event that started a workflow asks for. */
export interface Wish extends Pick<PullOptions, 'unasked' | 'full' | 'profiles'> {
  address: string;
  push?: boolean;
  /** The comment with the command, by its node id. */
  comment?: { id: string; author: string | null };
}

export interface Skip {
  skipped: string;
  /** A maintainer has yet to let it be reviewed, which a gate must not take for a pass. */
  waiting?: boolean;
}

function addressOf(pull: string | number): string {
  const { GITHUB_SERVER_URL, GITHUB_REPOSITORY } = process.env;
  const number = /^#?(\d+)$/.exec(String(pull).trim())?.[1];
  return number ? `${GITHUB_SERVER_URL}/${GITHUB_REPOSITORY}/pull/${number}` : String(pull);
}

/** `named` is the input `pull-request`, a number or an address. It does not let a stranger's event skip the checks. */
export async function readWish(named: string | undefined): Promise<Wish | Skip> {
  const { GITHUB_EVENT_PATH: path, GITHUB_EVENT_NAME: name } = process.env;
  if (!path)
    throw new UsageError('GITHUB_EVENT_PATH is not set. Outside a workflow, use `assay review PULL_REQUEST_URL`.');
  const { action, pull_request, issue, comment } = await readJsonFile(path, Event, 'an event of GitHub');
  const number = named ?? pull_request?.number ?? (issue?.pull_request ? issue.number : undefined);

  if (comment) {
    const command = action === 'created' ? parseCommand(comment.body, COMMAND) : undefined;
    if (!number || command?.name !== 'review')
      return { skipped: 'The comment does not ask for a review of a pull request.' };
    const { full, profiles } = command;
    return {
      address: addressOf(number),
      full,
      profiles,
      comment: { id: comment.node_id, author: comment.user?.login ?? null },
    };
  }
  if (number)
    return { address: addressOf(number), unasked: pull_request !== undefined, push: action === 'synchronize' };
  throw new UsageError(`The event ${name} names no pull request. Set the input "pull-request".`);
}

/** Why the wish is not granted, if it is not. A review that is `free` needs nobody's leave. */
export async function refusalOf(
  { github, pull }: OpenPull,
  wish: Wish,
  config: Config,
  free: boolean,
): Promise<Skip | undefined> {
  const trusts = (login: string | null) => canWrite(github, pull, login).catch(unless(403));
  if (wish.comment && !(await trusts(wish.comment.author))) {
    return { skipped: 'Only someone with write access can ask for a review.' };
  }
  if (!wish.unasked) return undefined;
  if (pull.state !== 'open') return { skipped: `The pull request is ${pull.state}.` };
  if (wish.push && !config.triggers.push) return { skipped: 'It is a push, and triggers.push is off.' };

  const changedPaths = config.triggers.paths.length > 0 ? await readChangedPaths(github, pull) : undefined;
  const skipped = triggerRefusal(config, { ...pull, bot: isBot(pull.author), changedPaths });
  if (skipped) return { skipped };
  // To open a pull request from a branch of the repository, someone had to push to it.
  if (free || !pull.fork || config.triggers.outsiders) return undefined;
  if ((await trusts(pull.author)) || (await trusts(process.env.GITHUB_TRIGGERING_ACTOR ?? null))) return undefined;
  return {
    skipped: `Its author has no write access. A maintainer can re-run this job, or comment ${COMMAND}.`,
    waiting: true,
  };
}
