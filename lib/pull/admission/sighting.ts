/** Which commit a maintainer could see. A commit's own dates are whatever its author likes, so they are never read. */
import { readLatestActivity, readWritten } from '../../github/history.ts';
import type { Cause } from '../cause.ts';
import type { Admission } from '../host.ts';

/** GitHub's times are whole seconds. */
const TICK_MS = 1000;

/** Notes a head when it is first met, with what tells later comments from earlier ones. */
export async function sightHead(host: Admission, cause: Cause): Promise<void> {
  const { github, pull, state } = host;
  if (state.sighting?.head === pull.head) return;
  const { updatedAt, lastComment } = await readLatestActivity(github, pull);
  const hint = cause.kind === 'change' ? cause : undefined;
  const opened = !state.sighting && hint?.action === 'opened' && hint.head === pull.head;
  // A push that is known to be recent may have come later in the same second as a comment.
  const pushed = hint?.action === 'synchronize' || (state.sighting !== undefined && host.hearsEveryPush);
  const since = opened ? 0 : updatedAt + (pushed ? TICK_MS : 0);
  await host.save({ sighting: { head: pull.head, lastComment, since } });
}

/** Whether the head is known to have been there when the comment was written. */
export async function couldSeeHead({ github, pull, state: { sighting } }: Admission, comment: string) {
  const written = await readWritten(github, comment);
  if (!written || sighting?.head !== pull.head) return false;
  return (written.fullDatabaseId ?? 0) > sighting.lastComment || written.createdAt >= sighting.since;
}
