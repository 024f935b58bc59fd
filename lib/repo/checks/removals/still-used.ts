import type { Evidence } from '../../../findings/finding.ts';
import type { Change } from '../../change/change.ts';
import type { ChangedFile } from '../../change/changed-files.ts';
import { changedLines } from '../../change/hunks.ts';
import { languageOf } from '../../syntax/languages.ts';
import { type CheckResult, evidenceAt } from '../result.ts';
import { removedExports } from './removed-exports.ts';
import { removedSymbols } from './removed-symbols.ts';

const USES_SHOWN = 5;
const MAX_MOVED = 200;

interface Loss {
  file: ChangedFile;
  name: string;
  /** In the base. */
  line: number;
  successor?: { name: string; line: number };
  uses: Evidence[];
  exact: boolean;
}

function anchorOf({ file, line, successor, uses: [use] }: Loss): Pick<CheckResult, 'path' | 'line' | 'side'> {
  if (successor) return { path: file.path, line: successor.line, side: 'RIGHT' };
  // A file that only moved has no removed line.
  if (use && !changedLines(file.hunks).removed.includes(line)) return { path: use.path, line: use.line, side: 'RIGHT' };
  return { path: file.path, line, side: 'LEFT' };
}

function resultOf(loss: Loss): CheckResult {
  const { file, name, line, successor, uses, exact } = loss;
  const shown = uses.slice(0, USES_SHOWN);
  const places = shown.map((use) => `\`${use.path}:${use.line}\``).join(', ');
  const more = uses.length > USES_SHOWN ? ` and ${uses.length - USES_SHOWN} more` : '';
  const subject = name === 'default' ? 'the default export' : `\`${name}\``;
  const origin = `${exact ? 'the exports of ' : ''}\`${file.oldPath}\``;
  const what = successor ? `renames ${subject} to \`${successor.name}\`` : `removes ${subject} from ${origin}`;
  return {
    check: 'removed-symbol',
    exact,
    ...anchorOf(loss),
    severity: 'major',
    category: 'correctness',
    title: `${subject.replace(/^t/, 'T')} was ${successor ? 'renamed' : 'removed'} but is still used`,
    body: `This change ${what}, but ${subject} is still used at ${places}${more}. ${exact ? 'That' : 'Unless something else now supplies it, that'} code will fail to build, or fail when it runs.`,
    evidence: [...shown, { ...evidenceAt(file.oldPath, file.before, line), source: 'base' }],
  };
}

/** A file that only moved is skipped, and so has no lines, but every import of its old path breaks. */
async function movedModules({ files, base }: Change): Promise<ChangedFile[]> {
  const moved = files
    .filter(({ skip, oldPath }) => skip?.startsWith('renamed') && languageOf(oldPath) === 'javascript')
    .slice(0, MAX_MOVED);
  if (moved.length === 0) return [];
  const contents = await base.readMany(moved.map(({ oldPath }) => oldPath));
  return moved.flatMap((file) => {
    const content = contents.get(file.oldPath);
    return content?.kind === 'text' ? { ...file, before: content.lines } : [];
  });
}

/** What the change removed and the head still uses: exactly for the exports of ES modules, and by name for the rest. */
export async function stillUsed(change: Change, files: ChangedFile[], signal?: AbortSignal): Promise<CheckResult[]> {
  const losses = (await removedSymbols(change, files, signal)).map(
    ({ file, definition: { name, line }, successor, uses }): Loss => ({
      file,
      name,
      line,
      successor,
      uses,
      exact: false,
    }),
  );
  const modules = [...files, ...(await movedModules(change))];
  for (const { file, name, line, imports } of await removedExports(change, modules, signal)) {
    const guessed = losses.find((loss) => loss.file === file && loss.name === name);
    if (guessed) Object.assign(guessed, { uses: imports, exact: true });
    else losses.push({ file, name, line, uses: imports, exact: true });
  }
  return losses.map(resultOf);
}
