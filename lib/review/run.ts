import { loadRules, type Rule } from '../config/rules.ts';
import { digest } from '../findings/digest.ts';
import type { PassRecord } from '../findings/report.ts';
import type { Tool } from '../model/conversation.ts';
import type { ChangedFile } from '../repo/changed-files.ts';
import { rowsOf } from '../repo/hunks.ts';
import { enclosingRanges } from '../repo/syntax/enclosing.ts';
import { SandboxAccess } from '../sandbox/access.ts';
import { Sources } from './evidence/sources.ts';
import type { ReviewHost, ReviewRequest } from './host.ts';
import { type Piece, piecesOf, WHOLE_FILE_LINES } from './plan/pieces.ts';
import { planUnits, type Unit } from './plan/units.ts';
import { briefing, generalGuidance } from './prompts/briefing.ts';
import { Memory } from './reuse/memory.ts';
import { historyTool } from './tools/history.ts';
import { readingTools } from './tools/reading.ts';
import { scriptTool } from './tools/running.ts';
import { searchingTools } from './tools/searching.ts';

/** What the passes of one review share. */
export interface Run extends ReviewRequest {
  host: ReviewHost;
  startedAt: number;
  rules: Rule[];
  profiles: string[];
  briefing: string;
  /** Names what the team asks of every review, which can be long and is part of every key. */
  guidanceDigest: string;
  tools: Tool[];
  sources: Sources;
  sandbox: SandboxAccess | undefined;
  memory: Memory;
  /** These two grow as the review goes on. */
  records: PassRecord[];
  notices: Set<string>;
}

export async function startRun(request: ReviewRequest, host: ReviewHost): Promise<Run> {
  const startedAt = Date.now();
  const { change, config, context } = request;
  const paths = change.files.filter((file) => !file.skip).flatMap((file) => [file.path, file.oldPath]);
  const { rules, notices: ruleNotices } = await loadRules(change.trusted, [...new Set(paths)]);
  const notices = new Set([...context.notices, ...ruleNotices]);
  const sandbox = host.sandbox && new SandboxAccess(host.sandbox, host.signal, notices);
  return {
    ...request,
    host,
    startedAt,
    rules,
    profiles: config.profiles.filter((profile) => profile !== 'first-time' || context.firstContribution),
    briefing: briefing(request, rules),
    guidanceDigest: digest(generalGuidance(config, rules)),
    tools: [
      ...readingTools(change, sandbox),
      ...searchingTools(change, sandbox),
      historyTool(change),
      ...(sandbox ? [scriptTool(sandbox)] : []),
    ],
    sources: new Sources(change, rules, sandbox),
    sandbox,
    memory: new Memory(request, host.store, (notice) => notices.add(notice)),
    records: [],
    notices,
  };
}

async function piecesFor(file: ChangedFile): Promise<Piece[]> {
  const needsOutline = file.status !== 'added' && file.after.length > WHOLE_FILE_LINES;
  const edited = file.hunks.flatMap(rowsOf).filter((row) => row.mark !== ' ');
  const lines = edited.map((row) => row.newLine);
  return piecesOf(file, needsOutline ? await enclosingRanges(file.path, file.after.join('\n'), lines) : []);
}

export async function planRun({ change, config }: Run): Promise<Unit[]> {
  const pieces: Piece[] = [];
  for (const file of change.files) if (!file.skip) pieces.push(...(await piecesFor(file)));
  return planUnits(pieces, config);
}
