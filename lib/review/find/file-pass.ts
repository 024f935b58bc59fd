import * as z from 'zod';
import type { Wallet } from '../../budget/wallet.ts';
import { textOf } from '../passes/diff-view.ts';
import { fitting, numberedLine, sections, tag } from '../passes/layout.ts';
import type { Piece } from '../plan/pieces.ts';
import { declaredIn, type Tie } from '../plan/ties.ts';
import type { Unit } from '../plan/units.ts';
import type { Session } from '../session.ts';
import { placeClaim } from './candidate.ts';
import { Claim, quotesOf } from './claim.ts';
import type { UnitResult } from './found.ts';

/** Each call holds the price of this many, so more would let fewer units run at once. A cut-off answer gets double. */
const MAX_TOKENS = 10_000;
const LIGHT = { maxTokens: 4000, maxTurns: 3 };
const SIBLINGS_ROOM = 4000;

const FileAnswer = z.object({
  findings: z.array(Claim),
  contracts: z.array(z.object({ path: z.string(), note: z.string() })),
});

/** What a pass may spend. A `tentative` one that gets nothing is tried again with what later passes leave. */
export interface Funds {
  wallet: Wallet;
  tentative?: boolean;
}

type Reviewing = Pick<Session, 'change' | 'sources' | 'runPass' | 'guidance'>;

const labelOf = ({ file, part }: Piece): string => (part ? `${file.path} (part ${part})` : file.path);

/** The declarations that other units edit and this one uses. */
function showSiblings({ pieces }: Unit, ties: Tie[]): string {
  const used = new Map<Piece, Set<string | undefined>>();
  for (const { from, to, name } of ties) {
    if (name && pieces.includes(from) && !pieces.includes(to)) used.set(to, (used.get(to) ?? new Set()).add(name));
  }
  const edits = [...used].map(([{ file, rows }, names]) => {
    const lines = rows
      .filter((row) => row.mark !== ' ' && names.has(declaredIn(textOf(file, row))))
      .map((row) => numberedLine(row.mark === '-' ? row.oldLine : row.newLine, textOf(file, row), row.mark));
    return tag('declarations', lines, { path: file.path });
  });
  return tag('changed_elsewhere', fitting(edits.sort(), SIBLINGS_ROOM));
}

async function reviewUnit(using: Reviewing, unit: Unit, ties: Tie[], funds: Funds): Promise<UnitResult[]> {
  const { pieces, choice, light } = unit;
  const label = pieces.map(labelOf).join(', ');
  const { answer, failure } = await using.runPass({
    name: 'file',
    label,
    choice,
    prompt: sections(
      using.guidance(pieces.map(({ file }) => file.path)),
      showSiblings(unit, ties),
      tag(
        'unit',
        pieces.map(({ view }) => view),
      ),
      light &&
        'This unit holds only prose or comments. Report a statement that is false or harmful, and otherwise answer at once.',
    ),
    output: FileAnswer,
    quotes: ({ findings }) => quotesOf(findings),
    ...funds,
    ...(light ? LIGHT : { maxTokens: MAX_TOKENS }),
  });
  if (answer) {
    const placed = answer.findings.map((claim) => placeClaim(using, claim, { pass: 'file', origin: label }));
    const contracts = answer.contracts.map(({ path, note }) => `${path}: ${note}`);
    return [{ unit, candidates: await Promise.all(placed), contracts }];
  }
  if (pieces.length === 1 || !['refused', 'cut-off'].includes(failure.kind)) {
    return [{ unit, candidates: [], contracts: [], failure }];
  }
  // One file that the model will not or cannot answer for must not cost the others their review.
  const halves = [pieces.slice(0, pieces.length >> 1), pieces.slice(pieces.length >> 1)];
  return (await Promise.all(halves.map((half) => reviewUnit(using, { ...unit, pieces: half }, ties, funds)))).flat();
}

/** Reviews units side by side. They ask for the model in the order given, so the last ones go without if money runs out. */
export async function runFilePasses(
  using: Reviewing,
  { units, ties }: { units: Unit[]; ties: Tie[] },
  funds: Funds,
  done: (results: UnitResult[]) => void = () => {},
): Promise<UnitResult[]> {
  const reviews = units.map(async (unit) => {
    const results = await reviewUnit(using, unit, ties, funds);
    done(results);
    return results;
  });
  return (await Promise.all(reviews)).flat();
}
