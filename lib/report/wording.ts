import type { Evidence, Finding } from '../findings/finding.ts';
import type { Report } from '../findings/report.ts';

export const count = (n: number, noun: string, plural = `${noun}s`): string =>
  `${n.toLocaleString('en-US')} ${n === 1 ? noun : plural}`;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

export const shortCommit = (commit: string): string => commit.replace(/\W/g, '').slice(0, 7);

export const dollars = (usd: number): string => (usd > 0 && usd < 0.005 ? 'under $0.01' : `$${usd.toFixed(2)}`);

export function duration(ms: number): string {
  if (ms < 9950) return `${(ms / 1000).toFixed(1)} s`;
  const seconds = Math.round(ms / 1000);
  return seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

export interface Lines {
  first: number;
  last: number;
}

export const findingLines = ({ line, startLine = line }: Finding): Lines => ({
  first: Math.min(startLine, line),
  last: line,
});

export const evidenceLines = ({ line, quote }: Evidence): Lines => ({
  first: line,
  last: line + quote.trimEnd().split('\n').length - 1,
});

/** `path:12` or `path:12-14`; the path alone for a finding about a whole file. */
export function place(path: string, { first, last }: Lines): string {
  if (first < 1) return path;
  return last > first ? `${path}:${first}-${last}` : `${path}:${first}`;
}

export const SOURCE_NOTES = {
  base: 'before this change',
  rule: 'a rule of the base branch',
  dependency: 'an installed dependency',
} as const;

export const STATE_NOTES: Partial<Record<Finding['state'], string>> = {
  open: 'still open',
  'partly-fixed': 'partly fixed',
};

export const REQUIREMENT_STATUSES = { met: 'Met', 'not-met': 'Not met', unclear: 'Unclear' } as const;

/** "Reproduced" and "Fix tested", each only if code saw it happen. */
export const proofLabels = ({ proof }: Finding): string[] => [
  ...(proof?.reproduced ? ['Reproduced'] : []),
  ...(proof?.fixTested ? ['Fix tested'] : []),
];

/** Each run of a proof's script, with a caption. */
export function proofRuns({ proof }: Finding): { caption: string; output: string }[] {
  const runs = [
    ['Before this change', proof?.base],
    ['With this change', proof?.head],
    ['With the suggestion', proof?.fixed],
  ] as const;
  return runs.flatMap(([when, run]) => {
    if (!run) return [];
    const ending = run.exitCode === null ? 'did not finish' : `exit status ${run.exitCode}`;
    return [{ caption: `${when}: ${ending}`, output: run.output.trimEnd() }];
  });
}

/** The suggestion as the rows of a small diff. A removed line cannot be replaced, so there it only adds. */
export function suggestionRows({ code, suggestion, side }: Finding): string[] {
  if (suggestion === undefined) return [];
  const rows = (mark: string, text: string) =>
    text === ''
      ? []
      : text
          .replace(/\r?\n$/, '')
          .split(/\r?\n/)
          .map((row) => mark + row);
  return [...rows('-', side === 'RIGHT' ? code : ''), ...rows('+', suggestion)];
}

/** "3 of 5 files reviewed, 1 skipped, 1 failed" */
export function coverage({ files }: Report): string {
  const tally = (status: string) => files.filter((file) => file.status === status).length;
  const others = ['skipped', 'failed']
    .filter(tally)
    .map((status) => `${tally(status).toLocaleString('en-US')} ${status}`);
  const looked = `${tally('reviewed').toLocaleString('en-US')} of ${count(files.length, 'file')}`;
  return [`${looked} reviewed`, ...others].join(', ');
}

/** The files that were not reviewed, by reason: failures first, then the commonest reason. */
export function notReviewed({ files }: Report): { failed: boolean; reason: string; paths: string[] }[] {
  const groups = new Map<string, { failed: boolean; reason: string; paths: string[] }>();
  for (const { path, status, reason = 'no reason recorded' } of files) {
    if (status === 'reviewed') continue;
    const group = groups.get(status + reason) ?? { failed: status === 'failed', reason, paths: [] };
    group.paths.push(path);
    groups.set(status + reason, group);
  }
  return [...groups.values()].sort((a, b) => Number(b.failed) - Number(a.failed) || b.paths.length - a.paths.length);
}

/** "a.ts, b.ts and 3 others" */
export function namedFiles(paths: string[], most: number, draw: (path: string) => string): string {
  const names = paths.slice(0, most).map((path) => draw(path));
  return names.join(', ') + (paths.length > most ? ` and ${count(paths.length - most, 'other')}` : '');
}
