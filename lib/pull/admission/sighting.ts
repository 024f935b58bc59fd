/** Which commit a maintainer could see. A commit's own dates are whatever its author likes, so they are never read. */

import { canWrite } from '../../github/people.ts';
import { readLatestActivity, readWritten } from '../../github/pulls/history.ts';
import type { Cause } from '../cause.ts';
import type { Admission } from '../host.ts';
import { subjectOf } from '../state.ts';

/** GitHub's times are whole seconds. */
const TICK_MS = 1000;

/** Notes a head when it is first met, with what tells later comments from earlier ones. */
export async function sightHead(host: Admission, cause: Cause): Promise<void> {
  const { github, pull } = host;
  const { sighting } = host.state;
  const subject = subjectOf(pull);
  const known = sighting?.subject === subject;
  if (known && !pull.fork) return;
  const { updatedAt, pushedAt, lastComment } = await readLatestActivity(github, pull);
  // A fork that has been pushed to may have shown another commit, and gone back to this one.
  if (known && sighting.pushedAt === pushedAt) return;
  const hint = cause.kind === 'change' ? cause : undefined;
  const opened = !sighting && hint?.action === 'opened' && hint.head === pull.head;
  const heard = hint?.action === 'synchronize' || (sighting !== undefined && !known && host.hearsEveryPush);
  // A push that is not known to be older may have come later in the same second as a comment.
  const older = !heard && pushedAt !== undefined && pushedAt < updatedAt;
  const since = opened ? 0 : updatedAt + (older ? 0 : TICK_MS);
  await host.save({ sighting: { subject, pushedAt, lastComment, since } });
}

/** Whether the head and its base are known to have been there when the comment was written. */
export async function couldSeeHead({ github, pull, state: { sighting } }: Admission, comment: string) {
  const written = await readWritten(github, comment);
  if (!written || sighting?.subject !== subjectOf(pull)) return false;
  return (written.fullDatabaseId ?? 0) > sighting.lastComment || written.createdAt >= sighting.since;
}

/** A maintainer's word lets an outsider's code be paid for and run, so it covers only the commit that they could see. */
export const coversHead = async (host: Admission, comment: string): Promise<boolean> =>
  (await canWrite(host.github, host.pull, host.pull.author)) || couldSeeHead(host, comment);
