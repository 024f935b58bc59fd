import { setTimeout as sleep } from 'node:timers/promises';
import { CROSS_FILE_SHARE, FILE_PASS_SHARE } from '../../budget/shares.ts';
import type { Wallet } from '../../budget/wallet.ts';
import type { Finding } from '../../findings/finding.ts';
import type { Report } from '../../findings/report.ts';
import type { Plan } from '../plan/plan.ts';
import type { Session } from '../session.ts';
import { byStableId } from './candidate.ts';
import { runCrossFilePass } from './cross-file-pass.ts';
import { type Funds, runFilePasses } from './file-pass.ts';
import { candidatesIn, type Found, joinFound, lacksMoney } from './found.ts';

/** Loading and parsing for the map keep the thread busy, so the first requests go out before it starts. */
const HEAD_START_MS = 300;
/** Of what is left over, the part for files that were cut. The rest is to verify what they find. */
const LEFT_OVER_SHARE = 0.7;

export interface Search {
  plan: Plan;
  wallet: Wallet;
  outlastsOutages?: boolean;
  previous?: Report;
  /** The findings of earlier reviews that people have been told of. */
  earlier: Finding[];
  /** Hears of each part of the result as soon as it is there. */
  onFound(part: Partial<Found>): void;
}

const leftIn = ({ capUsd, spentUsd }: Wallet) => Math.max(0, capUsd - spentUsd);

async function reviewWhole(using: Session, search: Search, found: Found, funds: Funds) {
  const { plan, previous, earlier, onFound } = search;
  const { config, context } = using;
  const threads = config.conversation.answerThreads ? context.threads.filter(({ open }) => open) : [];
  const matters = plan.units.some(({ light }) => !light) || plan.files.some(({ status }) => status === 'renamed');
  const questions = context.tickets.length + threads.length + (found.commands?.candidates.length ?? 0);
  const needed = matters || (plan.units.length > 0 && questions > 0);
  const subject = {
    pieces: plan.units.flatMap(({ pieces }) => pieces),
    sameEdits: plan.same.size,
    contracts: found.units.flatMap(({ contracts }) => contracts),
    related: found.survey?.related ?? [],
    candidates: byStableId(candidatesIn({ ...found, crossFile: undefined }).filter(({ rejected }) => !rejected)),
    earlier,
    threads,
  };
  const outage = search.outlastsOutages && found.units.find(({ failure }) => failure?.kind === 'unavailable');
  let crossFile: Found['crossFile'] = {};
  if (needed)
    crossFile = outage
      ? { failure: outage.failure }
      : await runCrossFilePass(using, subject, { ties: plan.ties, previous }, funds);
  onFound({ crossFile });
  return { ...found, crossFile };
}

/** The candidates of a change: from the checks, the project's commands and the per-file passes side by side, then the cross-file pass. */
export async function find(using: Session, search: Search): Promise<Found> {
  const { plan, wallet, onFound } = search;
  const keptBack = Math.min(wallet.capUsd, using.config.limits.maxCostUsd * (1 - FILE_PASS_SHARE));
  const funds = { wallet: wallet.part(Math.max(0, leftIn(wallet) - keptBack)), tentative: true };
  const files = using.hasModel ? runFilePasses(using, plan, funds, (units) => onFound({ units })) : [];
  await Promise.race([files, sleep(HEAD_START_MS, undefined, { ref: false })]);
  const [{ survey }, { runCommands }] = await Promise.all([import('./survey.ts'), import('./commands.ts')]);
  const told = (part: Partial<Found>) => {
    onFound(part);
    return part;
  };
  const [units, ...parts] = await Promise.all([
    files,
    survey(using).then((result) => told({ survey: result })),
    runCommands(using).then((commands) => (commands ? told({ commands }) : {})),
  ]);
  const found = joinFound([{ units }, ...parts]);
  if (!using.hasModel) return found;
  return reviewWhole(using, search, found, { wallet: wallet.part(leftIn(wallet) * CROSS_FILE_SHARE), tentative: true });
}

export const passesLackingMoney = ({ units, crossFile }: Found): number =>
  [...units, crossFile].filter(lacksMoney).length;

/** Spends what later passes did not need on the passes that had to go without, riskiest first. The `last` try may take it all. */
export async function findWithLeftOvers(using: Session, search: Search, before: Found, last: boolean): Promise<Found> {
  const { plan, wallet, onFound } = search;
  const funds = () => ({ wallet: wallet.part(leftIn(wallet) * (last ? 1 : LEFT_OVER_SHARE)), tentative: !last });
  const cut = before.units.filter(lacksMoney).map(({ unit }) => unit);
  const units = await runFilePasses(using, { ...plan, units: cut }, funds(), (done) => onFound({ units: done }));
  const found = joinFound([before, { units }]);
  return lacksMoney(before.crossFile) ? reviewWhole(using, search, found, funds()) : found;
}
