import { setTimeout as sleep } from 'node:timers/promises';
import { CROSS_FILE_SHARE, FILE_PASS_SHARE } from '../budget/shares.ts';
import { isAtLeast, SEVERITIES } from '../findings/finding.ts';
import type { PassRecord, Report } from '../findings/report.ts';
import { assembleReport, fileOutcomes } from './assemble.ts';
import { runCrossFilePass } from './find/cross-file-pass.ts';
import { pieceKey, runFilePasses } from './find/file-pass.ts';
import { survey } from './find/survey.ts';
import type { ReviewHost, ReviewRequest } from './host.ts';
import { earlierFindings, isRepeat, unfinishedCandidates } from './judge/earlier.ts';
import { prove } from './judge/proof.ts';
import { recheck } from './judge/recheck-pass.ts';
import { verify } from './judge/verify-pass.ts';
import { type Shard, unitsOfShard } from './plan/units.ts';
import { planRun, type Run, startRun } from './run.ts';
import { allCandidates, newCandidates, type Work } from './work.ts';

/** Parsing for the map keeps the thread busy, so the first requests go out before it starts. */
const HEAD_START_MS = 300;

/** Reviews a change. A fault of the model, the deadline or the budget gives an incomplete report, never an exception. */
export async function review(request: ReviewRequest, host: ReviewHost): Promise<Report> {
  const run = await startRun(request, host);
  const work = await startWork(run);
  const report = () => assembleReport(run, work);
  const checkpoint = () => host.onProgress?.({ type: 'checkpoint', report });

  const files = host.model && reviewFiles(run, work, checkpoint);
  if (files) await Promise.race([files, sleep(HEAD_START_MS, undefined, { ref: false })]);
  const surveyed = survey(run).then((found) => {
    Object.assign(work, found);
    host.onProgress?.({ type: 'planned', units: work.units.length, report: report() });
  });
  await Promise.all([files, surveyed]);
  if (host.model) {
    work.crossFile = await reviewWhole(run, work);
    checkpoint();
    await Promise.all([verifyCandidates(run, work, checkpoint), recheckEarlier(run, work)]);
    // A finding that has just been found fixed no longer covers other claims about its lines.
    await verifyCandidates(run, work, checkpoint);
  }
  work.ended = true;
  return report();
}

/** Runs one shard's per-file passes into the host's store, where `review` finds them. */
export async function reviewShard(request: ReviewRequest, host: ReviewHost, shard: Shard): Promise<PassRecord[]> {
  const run = await startRun(request, host);
  await runFilePasses(run, unitsOfShard(await planRun(run), shard), host.wallet, () => {});
  return run.records;
}

async function startWork(run: Run): Promise<Work> {
  const [units, earlier, unfinished] = await Promise.all([
    planRun(run),
    earlierFindings(run),
    unfinishedCandidates(run),
  ]);
  const keys = new Map(units.flatMap((unit) => unit.pieces.map((piece) => [piece, pieceKey(run, unit, piece)])));
  return { units, keys, earlier, unfinished, pieces: new Map(), related: [], verified: new Map(), ended: false };
}

function reviewFiles(run: Run, work: Work, checkpoint: () => void): Promise<void> {
  const { wallet } = run.host;
  const keptBack = Math.min(wallet.capUsd, run.config.limits.maxCostUsd * (1 - FILE_PASS_SHARE));
  return runFilePasses(
    run,
    work.units,
    wallet.part(Math.max(0, wallet.capUsd - wallet.spentUsd - keptBack)),
    (piece, result) => {
      work.pieces.set(piece, result);
      checkpoint();
    },
  );
}

async function reviewWhole(run: Run, work: Work): Promise<Work['crossFile']> {
  const { change, config, context, previous, host } = run;
  const threads = config.conversation.answerThreads ? context.threads.filter(({ open }) => open) : [];
  const matters = work.units.some(({ light }) => !light) || change.files.some(({ status }) => status === 'renamed');
  if (!matters && (work.units.length === 0 || context.tickets.length + threads.length === 0)) return {};

  const pieces = [...work.keys.keys()];
  const seen = new Set(run.salt === undefined ? previous?.memory.crossChecked : []);
  const fresh = pieces.filter((piece) => !seen.has(work.keys.get(piece) ?? ''));
  const subject = {
    pieces,
    fresh: fresh.length > 0 && fresh.length < pieces.length ? fresh : undefined,
    contracts: new Map([...work.pieces].map(([piece, { contracts }]) => [piece, contracts])),
    related: work.related,
    candidates: newCandidates(run, work).standing.filter(({ rejected }) => !rejected),
    earlier: work.earlier.map(({ finding }) => finding).filter(({ state }) => state !== 'fixed'),
    threads,
  };
  const wallet = host.wallet.part(Math.max(0, host.wallet.capUsd - host.wallet.spentUsd) * CROSS_FILE_SHARE);
  return runCrossFilePass(run, subject, { pieceKeys: [...work.keys.values()], wallet });
}

async function verifyCandidates(run: Run, work: Work, checkpoint: () => void): Promise<void> {
  const earlier = work.earlier.map(({ finding }) => finding);
  const candidates = newCandidates(run, work)
    .standing.filter(
      ({ pass, rejected, severity }) => pass !== 'check' && !rejected && isAtLeast(severity, run.config.minSeverity),
    )
    .filter(({ ref }) => !work.verified.has(ref))
    .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity));
  await Promise.all(
    candidates.map(async (candidate) => {
      const { verification, failure } = await verify(run, candidate, earlier);
      work.verified.set(candidate.ref, { verification, failure });
      checkpoint();
      if (verification) verification.proof = await prove(run, candidate, verification);
    }),
  );
}

/** Looks again at each earlier finding that the newest edits bear on, unless its file went unreviewed. */
async function recheckEarlier(run: Run, work: Work): Promise<void> {
  const unreviewed = new Set(
    fileOutcomes(run, work).flatMap(({ path, status }) => (status === 'reviewed' ? [] : [path])),
  );
  const candidates = allCandidates(work);
  const due = work.earlier.filter((earlier) => {
    const { id, path, pass, state } = earlier.finding;
    if (pass === 'check' || state === 'dismissed' || unreviewed.has(path)) return false;
    if (state === 'fixed') return earlier.stale && candidates.some((candidate) => isRepeat(candidate, earlier));
    return earlier.stale || work.crossFile?.result?.addressed.includes(id);
  });
  await Promise.all(
    due.map(async (earlier) => {
      earlier.finding = await recheck(run, earlier, [...work.keys.values()]);
    }),
  );
}
