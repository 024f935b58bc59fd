/** The ways through a deployment that are played, and what people must see at the end of each. */
import { execFileSync } from 'node:child_process';
import { readMarker } from '../../lib/report/comments/markers.ts';
import { LAST } from '../e2e/world.ts';

const PASSING = ['success', 'neutral', 'skipped'];
const FAILED = /### The review of \w+ (failed|is incomplete)/;
const FIX_FAILED = /could not be finished|could not carry out|does not know whether|broke off/;
const CI_PASSED = /has passed the required checks/;

const marked = ({ comments }, purpose) => comments.filter(({ body }) => readMarker(body, purpose) !== undefined);
const saysWhatNext = (check) => Boolean(check?.summary.includes('`/review'));
export const passes = (check) => PASSING.includes(check?.conclusion);

async function openReviewed(stage) {
  stage.pull = await stage.repo.openPull({ head: stage.head });
}

function reviewOutcome({ pull }) {
  const check = pull.checks().at(-1);
  if (marked(pull, 'summary').length !== 1 || pull.comments.length !== 1) return `${pull.comments.length} comments`;
  const [{ body }] = pull.comments;
  if (!check) return 'no check';
  if (!saysWhatNext(check)) return 'a check that does not say what to do next';
  if (pull.reviews.length > 1 || pull.threads.length > 1) return 'more than one review';
  if (FAILED.test(body)) return /failed|incomplete/.test(check.title) ? 'failed visibly' : `the check "${check.title}"`;
  return check.title === '1 major finding' && body.includes(LAST.title) && pull.threads.length === 1
    ? 'completed'
    : `"${/### .*/.exec(body)}", the check "${check.title}", ${pull.threads.length} threads`;
}

function queueOutcome({ pull, group }, pushed) {
  const checks = pull.checks(group);
  const review = reviewOutcome({ pull });
  if (review !== 'completed' && !(pushed && review === 'failed visibly')) return `${review} on the pull request`;
  if (checks.length !== 1) return `${checks.length} checks of the group`;
  const [{ title, summary }] = checks;
  if (summary.includes('Add the pull request to the queue again')) return 'failed visibly';
  return summary.includes(LAST.title) || pushed ? 'completed' : `the check "${title}"`;
}

function fixOutcome({ repo, pull, head, early }, pushed) {
  const replies = marked(pull, 'reply').map(({ body }) => body);
  const said = (pattern) => replies.filter((body) => pattern.test(body)).length;
  const log = ['--git-dir', repo.gitDir, 'log', '--format=%H', '--grep=^Assay-Request', pull.head];
  const commits = execFileSync('git', log).toString().split('\n').filter(Boolean).length;
  const check = pull.checks().findLast(({ app }) => app === 'assay');
  if (commits > 1) return `${commits} commits`;
  if (early) return 'a fix that was passed before CI had passed it';
  if (new Set(replies.map((body) => readMarker(body, 'reply'))).size < replies.length) return 'a repeated reply';
  if (replies.length === 0) return 'no reply';
  if (!check) return 'no check';
  if (said(/\*\*Committed/) && !said(CI_PASSED) && !said(/does not know|no longer waits/))
    return 'a wait that has no end';
  if (commits === 1 && !said(/\*\*Committed|Assay committed/)) return 'a commit that nobody was told of';
  if (pushed && (said(/moved on/) || said(CI_PASSED))) return 'completed';
  if (said(CI_PASSED) && passes(check)) return pull.head === head ? 'a fix without a commit' : 'completed';
  if (!said(FIX_FAILED) && !FAILED.test(marked(pull, 'summary')[0]?.body))
    return `no word of a failure, but ${JSON.stringify(replies.at(-1).slice(0, 200))}`;
  return saysWhatNext(check) ? 'failed visibly' : `the check "${check.title}"`;
}

/** CI passes a commit just before Assay's second look at it. */
function playCi(stage, { name }) {
  if (!name.includes('/rules/')) return;
  const { pull, looks } = stage;
  looks[pull.head] = (looks[pull.head] ?? 0) + 1;
  if (looks[pull.head] !== 2) return;
  const posts = [pull, ...pull.threads].flatMap(({ comments }) => comments);
  stage.early ||=
    pull.checks().some(passes) || posts.some(({ body }) => CI_PASSED.test(body) || body.includes('**Fixed'));
  pull.setCheck({ name: 'test', conclusion: 'success' });
}

function triageOutcome({ issue: { comments, labels } }) {
  if (comments.length === 0 && labels.every((label) => label === 'bug')) return 'gave up';
  return comments.length === 1 && labels.join() === 'bug' ? 'completed' : `${comments.length} comments, "${labels}"`;
}

/**
 * `prepare` runs without faults, and `begin` with them. `outcome` is `completed`, `failed visibly`, `gave up`, or else what
 * is wrong. `passes` is how many the model is paid for. From the call named `until`, a path is the same as a review.
 * A path with `oneTask` does not replace a task that is lost.
 */
export const PATHS = {
  review: { begin: openReviewed, outcome: reviewOutcome, passes: 3 },
  queue: {
    prepare: openReviewed,
    begin: async (stage) => Object.assign(stage, { group: await stage.pull.enqueue() }),
    outcome: queueOutcome,
    passes: 0,
  },
  fix: {
    prepare(stage) {
      stage.repo.protection.main = { ruleset: [{ name: 'test' }] };
      return openReviewed(Object.assign(stage, { looks: {} }));
    },
    begin: ({ pull }) => pull.comment('/review fix'),
    onCall: playCi,
    outcome: fixOutcome,
    passes: 6,
    mendsTheBug: true,
    until: 'ReviewMachine lambda Invoke Context',
    oneTask: true,
  },
  triage: {
    async begin(stage) {
      stage.repo.labels.push('bug');
      stage.issue = await stage.repo.openIssue({ title: 'The shop has no name' }, 'visitor');
    },
    outcome: triageOutcome,
    passes: 1,
    oneTask: true,
    withoutPull: true,
  },
};
