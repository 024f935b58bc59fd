import { readFailedChecks } from '../../github/checks/ci-results.ts';
import { readRequiredChecks } from '../../github/checks/required-checks.ts';
import { rulingBranch } from '../../github/pulls/pull.ts';
import { codeSpan } from '../../report/markdown/escaping.ts';
import { namedFiles } from '../../report/wording.ts';
import type { Cause } from '../cause.ts';
import type { PullHost } from '../host.ts';
import type { Committed, FixOrder } from './order.ts';
import { commitLink, sayLastWord } from './replies.ts';

const MAX_TRIES = 3;

/** `next` is for a new run. */
type Look = { waiting: true } | { waiting: false; next?: Cause };

const named = (checks: string[]) => namedFiles(checks, 10, codeSpan);

export const requiredChecks = ({ github, pull }: PullHost, commit: string) =>
  readRequiredChecks(github, { ...pull, branch: rulingBranch(pull).branch }, commit);

/** One look at the required checks of Assay's commit. After the `last`, there is no more waiting. It can be called twice. */
export async function lookAtChecks(
  host: PullHost,
  order: FixOrder,
  { commit, findings }: Committed,
  last: boolean,
): Promise<Look> {
  const { github, pull, word } = host;
  const name = commitLink(pull, commit);
  const end = async (text: string[], next?: Cause): Promise<Look> => {
    await sayLastWord(host, order, text.filter(Boolean).join(' '));
    return { waiting: false, next };
  };
  // A pull request can show its old head for a moment after a push.
  const lagging = pull.head === order.head && !last;
  if (pull.state !== 'open' || (pull.head !== commit && !lagging)) {
    return end([`The pull request has moved on, so Assay no longer waits for the checks of ${name}.`]);
  }
  const { passed, failed, pending } = await requiredChecks(host, commit);
  if (lagging || (pending.length > 0 && !last)) return { waiting: true };

  if (failed.length + pending.length === 0) {
    await host.save({ unchecked: undefined });
    const news =
      passed.length === 0
        ? `${codeSpan(rulingBranch(pull).branch)} requires no check of CI, so none vouches for ${name}.`
        : `**${name} has passed the required checks:** ${named(passed)}.`;
    // "Fixed" is for the review of the commit to say, in each finding's thread.
    return end([news], { kind: 'change', action: 'checked', head: commit });
  }

  const failures = await readFailedChecks(github, pull, (check) => failed.includes(check));
  const old = failed.filter((check) => failures.some((one) => one.name === check && one.preExisting));
  const own = failed.filter((check) => !old.includes(check));
  const known = [
    `**${name} has not passed the required checks.**`,
    own.length > 0 ? `Failed: ${named(own)}.` : '',
    old.length > 0 ? `Failed on the base too: ${named(old)}.` : '',
    pending.length > 0 ? `No result within fix.waitMinutes: ${named(pending)}.` : '',
  ];
  if (own.length > 0 && order.attempt < MAX_TRIES) {
    const wish = { ...order.wish, findings, failedChecks: undefined };
    const again = { ...order, attempt: order.attempt + 1, head: commit, wish };
    return end([...known, 'Assay reads the output and tries again.'], { kind: 'fix', order: again });
  }
  const spent = own.length > 0 ? `That was the last of ${MAX_TRIES} tries.` : '';
  return end([...known, spent, `The commit stays on the branch, and ${codeSpan(word)} reviews it.`]);
}
