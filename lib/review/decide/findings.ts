import type { Config } from '../../config/schema.ts';
import type { ReviewContext } from '../../findings/context.ts';
import { digest } from '../../findings/digest.ts';
import { type Finding, SEVERITIES } from '../../findings/finding.ts';
import { stands } from '../../findings/standing.ts';
import { squeeze } from '../evidence/quotes.ts';
import { likeness } from '../evidence/wording.ts';
import { areOnOneLine, type Candidate, haveOneTitle } from '../find/candidate.ts';
import type { Found } from '../find/found.ts';
import { claimMark, docketOf } from '../judge/docket.ts';
import type { Earlier } from '../judge/earlier.ts';
import { type Judged, noticedIn } from '../judge/judged.ts';
import { findingOf, type Unnamed } from './cases.ts';
import { foldRepeats } from './repeats.ts';
import { routeAgain } from './routing.ts';

interface Given {
  config: Config;
  context: ReviewContext;
  hasModel: boolean;
  found: Found;
  earlier: Earlier[];
  judged: Judged;
  /** Files that the checks did not look at. */
  skipped: Set<string>;
}

const ROUTES = ['post', 'human', 'drop'];
const byRoute = (a: Unnamed, b: Unnamed) => ROUTES.indexOf(a.route) - ROUTES.indexOf(b.route);

export const dismissed = (finding: Finding): Finding => ({
  ...finding,
  state: 'dismissed',
  route: 'drop',
  reason: 'A person dismissed it.',
});

/** What a check reported is fixed when the same check, run on the same file, no longer finds it. */
function checkedAgain(finding: Finding, again: Candidate | undefined): Finding {
  if (!again) return { ...finding, state: 'fixed', update: 'The check that found this no longer does.' };
  const { path, line, startLine, side, code, fingerprint, inDiff, evidence, command, body, proof } = again;
  const place = { path, line, startLine, side, code, fingerprint, inDiff };
  const output = command && { command, body, proof };
  return { ...finding, ...place, ...output, evidence, state: 'open', update: undefined };
}

function carriedOn(
  { config, context, found, judged, skipped }: Given,
  earlier: Earlier,
  [again]: Candidate[],
): Finding {
  const { id, pass, path, state, command } = earlier.finding;
  const recheck = judged.rechecks[id];
  const ran = command
    ? again || found.commands?.complete || found.commands?.ran.includes(command)
    : found.survey?.checks && !skipped.has(path);
  let finding = recheck?.finding ?? earlier.finding;
  if (pass === 'check' && state !== 'dismissed' && ran) finding = checkedAgain(finding, again);
  // What showed it to be fixed has changed, and nobody could look again.
  if (state === 'fixed' && recheck?.failure && again) finding = { ...finding, state: 'open', update: undefined };

  if (finding.state === 'fixed') return { ...finding, route: 'drop', reason: 'A later commit fixed it.' };
  const looked = recheck?.finding !== undefined || (pass === 'check' && ran);
  if (finding.state === 'dismissed' || (context.resolved.includes(id) && looked)) return dismissed(finding);
  if (earlier.leftTheDiff)
    return { ...finding, preExisting: true, route: 'drop', reason: 'Its lines are no longer part of this change.' };
  if (state === 'fixed')
    return { ...finding, route: routeAgain(finding, config), reason: 'It had been fixed, and has come back.' };
  return finding.severity === earlier.finding.severity ? finding : { ...finding, route: routeAgain(finding, config) };
}

/** Someone else's thread that makes this point: by the verifier's word, or by its place and wording. */
function threadWithPoint(
  { threads }: ReviewContext,
  finding: Unnamed,
  repeats: string | undefined,
): string | undefined {
  return threads.find(({ id, path, line, comments }) => {
    const here =
      path === finding.path &&
      line !== null &&
      line >= (finding.startLine ?? finding.line) - 1 &&
      line <= finding.line + 1;
    return id === repeats || (here && likeness(finding.title, comments[0]?.body ?? '') >= 0.6);
  })?.id;
}

/** Every candidate and earlier finding exactly once, with its verdict, confidence, route and id. */
export function decideFindings(given: Given, unread: Finding[]): Finding[] {
  const { config, context, hasModel, found, earlier, judged } = given;
  const { cases, known } = docketOf(found, earlier, noticedIn(judged));
  const byName = new Map([...known].map(([one, same]) => [one.finding.id, carriedOn(given, one, same)]));
  const taken = new Set(earlier.map(({ finding }) => finding.id));
  const fresh = cases.map((one) => ({ one, finding: findingOf(config, one, judged.rulings[one.name], hasModel) }));

  // An id comes from the code and not from the wording or the line, so it holds even where no earlier report does.
  for (const { one, finding } of fresh.toSorted((a, b) => byRoute(a.finding, b.finding))) {
    let id = one.retried?.id ?? digest(finding.path, squeeze(finding.code), finding.category).slice(0, 12);
    while (!one.retried && taken.has(id)) id = digest(id).slice(0, 12);
    taken.add(id);
    const raisedIn = threadWithPoint(context, finding, judged.rulings[one.name]?.verification?.repeats);
    const named = { id, ...finding, raisedIn };
    byName.set(
      one.name,
      stands(named) && [...context.dismissed, ...context.resolved].includes(id) ? dismissed(named) : named,
    );
  }

  const repeats = new Map<string, string>();
  for (const { one, finding } of fresh) {
    const verification = judged.rulings[one.name]?.verification;
    if (!verification?.quotesHold || one.retried) continue;
    const itself = [...known.keys()].find(
      (old) =>
        old.finding.path === finding.path &&
        haveOneTitle(old.finding, finding) &&
        (!old.located || areOnOneLine(old.finding, finding)),
    );
    const same = verification.repeats ?? itself?.finding.id;
    if (same) repeats.set(one.name, same);
  }
  const explained = fresh.flatMap(({ one }) =>
    (judged.rulings[one.name]?.verification?.explains ?? []).map((failure): [string, string] => [failure, one.name]),
  );
  // The finding that explained a failure last time still does, while it stands.
  for (const { name, candidate } of cases.filter((one) => one.candidate.command)) {
    const cause = earlier.find(({ finding }) => !finding.command && finding.claims?.includes(claimMark(candidate)));
    if (cause) explained.unshift([name, cause.finding.id]);
  }
  return [...foldRepeats(byName, repeats, new Map(explained)), ...unread].sort(
    (a, b) =>
      byRoute(a, b) || SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || b.confidence - a.confidence,
  );
}
