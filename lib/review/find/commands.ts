import type { Change } from '../../repo/change/change.ts';
import { rowsOf } from '../../repo/change/hunks.ts';
import { type CommandFailure, commandsFor, runProjectChecks } from '../../sandbox/checks/project-checks.ts';
import type { Session } from '../session.ts';
import { type Candidate, isInDiff } from './candidate.ts';
import type { Found } from './found.ts';

type Running = Pick<Session, 'change' | 'config' | 'sources' | 'sandbox' | 'signal' | 'notify'>;

const TITLES = {
  types: 'The type check fails with this change',
  lint: 'The linter fails with this change',
  tests: 'Tests fail with this change',
  custom: "A check of the project's own fails with this change",
};
const QUOTED_PLACES = 3;

/** Where a failure goes whose output names no line. */
function firstEdit({ files }: Change): { path: string; line: number } {
  const file = files.find(({ skip, status }) => !skip && status !== 'deleted') ?? files[0];
  const row = file?.hunks.flatMap(rowsOf).find(({ mark }) => mark !== ' ');
  return { path: file?.path ?? '', line: Math.max(1, Math.min(row?.newLine ?? 1, file?.after.length ?? 1)) };
}

async function candidateOf({ change, sources }: Running, failure: CommandFailure): Promise<Candidate> {
  const { command, kind, output, places, base, head } = failure;
  const at = places.find((place) => isInDiff(change, place)) ?? places[0] ?? firstEdit(change);
  const quotes = await Promise.all(
    [at, ...places.filter((place) => place !== at).slice(0, QUOTED_PLACES - 1)].map(async ({ path, line }) => ({
      path,
      line,
      quote: (await sources.lines('head', path))?.[line - 1] ?? '',
    })),
  );
  const before = base.exitCode === 0 ? 'It passed before this change.' : 'This is new with the change.';
  return {
    ...{ path: at.path, line: at.line, side: 'RIGHT', code: quotes[0]?.quote ?? '', inDiff: isInDiff(change, at) },
    ...{ pass: 'check', origin: 'command', exact: true, command },
    severity: kind === 'lint' ? 'minor' : 'major',
    category: kind === 'tests' ? 'tests' : 'correctness',
    title: TITLES[kind],
    body: `\`${command}\` failed twice in the sandbox. ${before}\n\n${output.replace(/^/gm, '    ')}`,
    evidence: quotes.filter(({ quote }) => quote.trim()),
    proof: { script: command, base, head, reproduced: true, fixTested: false },
  };
}

/** What the project's own type checker, linter and tests show to be new on the head. Undefined without a sandbox. */
export async function runCommands(using: Running): Promise<Found['commands']> {
  const { change, config, sandbox, signal, notify } = using;
  if (!sandbox || !config.sandbox.checks) return undefined;
  const due = await commandsFor(change, config.sandbox, signal);
  if (due.commands.length + due.notices.length === 0) return { ran: [], complete: true, candidates: [] };
  // Where the sandbox does not come, a notice says so already.
  const checks = await sandbox
    .use((ready) => runProjectChecks(change, config.sandbox, ready, signal, due))
    .catch(() => undefined);
  if (!checks) return undefined;
  for (const notice of checks.notices) notify(notice);
  return {
    ran: checks.ran,
    complete: checks.notices.length === 0,
    candidates: await Promise.all(checks.failures.map((failure) => candidateOf(using, failure))),
  };
}
