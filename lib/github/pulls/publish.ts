import type { Report } from '../../findings/report.ts';
import { standing } from '../../findings/standing.ts';
import { linksFor } from '../../report/links.ts';
import { count } from '../../report/wording.ts';
import type { GitHub } from '../client/client.ts';
import type { Pull } from './pull.ts';
import { postReplies } from './replies.ts';
import { clearPendingReview, postReview } from './review.ts';
import { readThreads, threadLinks, withoutThread } from './threads.ts';

export interface PublishOptions {
  /** The rest stay in the summary. */
  maxInlineComments: number;
  /** Findings that have had their chance of an inline comment: over the cap, refused, or deleted by someone. */
  announced?: readonly string[];
  secrets?: readonly string[];
  label?: string;
}

export interface Published extends ReturnType<typeof threadLinks> {
  /** To add to the report's, for the summary. */
  notices: string[];
  /** For the next call. */
  announced: string[];
}

const DRAFT_IN_THE_WAY =
  'No inline comment was posted, because the owner of the token has a pending review here. Submit or discard it, and run Assay again.';

/**
 * Posts the report's review and replies, leaving out whatever the pull request already has. `pull.head` must be the
 * commit that was reviewed. Hand the result to `summaryComment`, which shows in full each finding that has no thread.
 */
export async function publishFindings(
  github: GitHub,
  pull: Pull,
  report: Report,
  { maxInlineComments, announced = [], secrets, label }: PublishOptions,
): Promise<Published> {
  const free = await clearPendingReview(github, pull);
  let threads = await readThreads(github, pull);
  // A reply would vanish into that draft too.
  if (!free) return { ...threadLinks(threads), notices: [DRAFT_IN_THE_WAY], announced: [...announced] };

  const options = { links: linksFor(pull.repoUrl, report), secrets, label };
  const due = standing(report, 'post').filter(
    ({ id, inDiff, raisedIn }) => inDiff && !raisedIn && !announced.includes(id),
  );
  // The cap comes before the look at what is posted, or each repeat of this step would post as many again.
  const newFirst = due.toSorted((a, b) => Number(b.state === 'new') - Number(a.state === 'new'));
  const chosen = withoutThread(newFirst.slice(0, maxInlineComments), threads);
  if (chosen.length > 0) {
    await postReview(github, pull, chosen, options);
    threads = await readThreads(github, pull);
  }

  const refused = withoutThread(chosen, threads).length;
  const notices = [
    ...(refused > 0
      ? [`GitHub took no inline comment for ${count(refused, 'finding')}, shown here in full instead.`]
      : []),
    ...(await postReplies(github, pull, report, threads, options)),
  ];
  return { ...threadLinks(threads), notices, announced: [...announced, ...due.map(({ id }) => id)] };
}
