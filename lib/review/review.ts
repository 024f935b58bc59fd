import type { Report } from '../findings/report.ts';
import { decide } from './decide/decide.ts';
import { runFilePasses } from './find/file-pass.ts';
import { find, findWithLeftOvers, passesLackingMoney, type Search } from './find/find.ts';
import type { ReviewHost, ReviewRequest } from './host.ts';
import { earlierFindings, isKnown } from './judge/earlier.ts';
import { type Hearing, judge } from './judge/judge.ts';
import { planReview } from './plan/plan.ts';
import { type Shard, unitsOfShard } from './plan/units.ts';
import { type ReviewEvent, soFar } from './progress.ts';
import { openSession, toHost } from './session.ts';

/** Reviews a change. A fault of the model, the deadline or the budget gives an incomplete report, never an exception. */
export async function review(request: ReviewRequest, host: ReviewHost): Promise<Report> {
  const { change, config, previous } = request;
  const startedAt = Date.now();
  const events: ReviewEvent[] = [];
  const report = (ended = false) =>
    decide(request, {
      ...soFar(events),
      plan,
      earlier,
      hasModel: session.hasModel,
      ended,
      durationMs: Date.now() - startedAt,
    });
  function emit(event: ReviewEvent): void {
    // A transcript is the host's to keep or let go.
    events.push(event.type === 'pass-ended' ? { ...event, transcript: [] } : event);
    if (event.type !== 'found' && event.type !== 'judged') toHost(host)(event);
    else if ('survey' in event.part) host.onProgress?.({ type: 'planned', units: plan.units.length, report: report() });
    else host.onProgress?.({ type: 'checkpoint', report });
  }

  const session = await openSession(request, host, emit);
  const [plan, earlier] = await Promise.all([planReview(change.files, config), earlierFindings(session, previous)]);
  const told = earlier.map(({ finding }) => finding).filter(isKnown);
  const search: Search = {
    plan,
    previous,
    earlier: told,
    wallet: host.wallet,
    outlastsOutages: host.outlastsOutages,
    onFound: (part) => emit({ type: 'found', part }),
  };
  const hearing: Hearing = { earlier, onJudged: (part) => emit({ type: 'judged', part }) };

  let found = await find(session, search);
  let judged = await judge(session, hearing, found);
  // While money that was kept back gets further with what was cut, it goes round again.
  for (let before = Infinity, last = false; !last && passesLackingMoney(found) > 0; ) {
    const lacking = passesLackingMoney(found);
    last = lacking >= before;
    before = lacking;
    found = await findWithLeftOvers(session, search, found, last);
    judged = await judge(session, hearing, found, judged);
  }
  return report(true);
}

/** Runs one shard's per-file passes into the host's store, where `review` finds them. */
export async function reviewShard(request: ReviewRequest, host: ReviewHost, shard: Shard): Promise<void> {
  const [session, plan] = await Promise.all([
    openSession(request, host, toHost(host)),
    planReview(request.change.files, request.config),
  ]);
  await runFilePasses(session, { ...plan, units: unitsOfShard(plan.units, shard) }, { wallet: host.wallet });
}
