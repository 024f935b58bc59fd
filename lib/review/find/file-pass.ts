import * as z from 'zod';
import type { Wallet } from '../../budget/wallet.ts';
import type { Failure } from '../../findings/usage.ts';
import { cleanPath } from '../evidence/sources.ts';
import { converse, keyOf, noteReuse } from '../passes/pass.ts';
import type { Piece } from '../plan/pieces.ts';
import type { Unit } from '../plan/units.ts';
import { guidanceFor } from '../prompts/briefing.ts';
import { sections, tag } from '../prompts/layout.ts';
import type { Run } from '../run.ts';
import { type Candidate, placeClaim } from './candidate.ts';
import { Claim, quotesOf } from './claim.ts';

/** Each call holds the price of this many, so more would let fewer units run at once. A cut-off answer gets double. */
const MAX_TOKENS = 8000;
const LIGHT = { maxTokens: 4000, maxTurns: 3 };

const FileAnswer = z.object({
  findings: z.array(Claim),
  contracts: z.array(z.object({ path: z.string(), note: z.string() })),
});
type FileAnswer = z.infer<typeof FileAnswer>;

export interface PieceResult {
  candidates: Candidate[];
  contracts: string[];
  failure?: Failure;
}

const labelOf = ({ file, part }: Piece): string => (part ? `${file.path} (part ${part})` : file.path);

export function pieceKey(run: Run, unit: Unit, { file, content }: Piece): string {
  const guidance = guidanceFor(run.config, run.rules, [file.path]);
  return keyOf(run, 'file', unit.choice, guidance, file.path, file.status, file.newMode, content);
}

/** Each piece keeps its own share of the answer, so that an edit to one file of a unit does not cost the others again. */
function shareOf(answer: FileAnswer, piece: Piece, pieces: Piece[]): FileAnswer {
  const ownerOf = (path: string) => pieces.find(({ file }) => [file.path, file.oldPath].includes(cleanPath(path)));
  const contractOwner = ({ path }: { path: string }) => ownerOf(path) ?? pieces[0];
  const findingOwner = ({ path, evidence }: Claim) =>
    [path, ...evidence.map((quote) => quote.path)].map(ownerOf).find(Boolean) ?? pieces[0];
  return {
    findings: answer.findings.filter((claim) => findingOwner(claim) === piece),
    contracts: answer.contracts.filter((contract) => contractOwner(contract) === piece),
  };
}

async function resultOf(run: Run, piece: Piece, { findings, contracts }: FileAnswer): Promise<PieceResult> {
  const from = { pass: 'file' as const, origin: labelOf(piece) };
  return {
    candidates: await Promise.all(findings.map((claim) => placeClaim(run, claim, from))),
    contracts: contracts.map(({ note }) => note),
  };
}

type Done = (piece: Piece, result: PieceResult) => void;

/** The unit without the pieces whose answers are already paid for. */
async function recallUnit(run: Run, unit: Unit, done: Done): Promise<Unit> {
  const pieces: Piece[] = [];
  for (const piece of unit.pieces) {
    const answer = await run.memory.recall(pieceKey(run, unit, piece), FileAnswer);
    if (!answer) pieces.push(piece);
    else {
      noteReuse(run, 'file', labelOf(piece));
      done(piece, await resultOf(run, piece, answer));
    }
  }
  return { ...unit, pieces };
}

async function reviewUnit(run: Run, unit: Unit, wallet: Wallet, done: Done): Promise<void> {
  const { pieces, choice, light } = unit;
  const prompt = sections(
    guidanceFor(
      run.config,
      run.rules,
      pieces.map(({ file }) => file.path),
    ),
    tag(
      'unit',
      pieces.map(({ view }) => view),
    ),
    light &&
      'This unit holds only prose or comments. Report a statement that is false or harmful, and otherwise answer at once.',
  );
  const { answer, failure } = await converse(
    run,
    {
      name: 'file',
      label: pieces.map(labelOf).join(', '),
      choice,
      prompt,
      output: FileAnswer,
      quotes: ({ findings }) => quotesOf(findings),
      wallet,
      ...(light ? LIGHT : { maxTokens: MAX_TOKENS }),
    },
    (fresh) =>
      Promise.all(pieces.map((piece) => run.memory.keep(pieceKey(run, unit, piece), shareOf(fresh, piece, pieces)))),
  );
  for (const piece of pieces) {
    done(
      piece,
      answer ? await resultOf(run, piece, shareOf(answer, piece, pieces)) : { candidates: [], contracts: [], failure },
    );
  }
}

/** Reviews units side by side. They ask for the model in the order given, so the last ones go without if money runs out. */
export async function runFilePasses(run: Run, units: Unit[], wallet: Wallet, done: Done): Promise<void> {
  const unpaid = await Promise.all(units.map((unit) => recallUnit(run, unit, done)));
  await Promise.all(
    unpaid.filter(({ pieces }) => pieces.length > 0).map((unit) => reviewUnit(run, unit, wallet, done)),
  );
}
