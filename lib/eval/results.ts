import { oneLine } from '../report/plain-text.ts';
import { dollars } from '../report/wording.ts';
import { type Score, type Totals, totalsOf } from './score.ts';

export interface CaseResult {
  name: string;
  assay: Score;
  baseline?: Score;
}

export function resultsOf(cases: CaseResult[]) {
  const baselines = cases.flatMap(({ baseline }) => baseline ?? []);
  return {
    schemaVersion: 1,
    assay: totalsOf(cases.map(({ assay }) => assay)),
    baseline: baselines.length > 0 ? totalsOf(baselines) : undefined,
    cases,
  };
}

const MEASURES: Record<string, (totals: Totals) => string> = {
  'Known bugs posted inline': ({ foundInline, bugs }) => `${foundInline} of ${bugs}`,
  'Known bugs in the summary only': ({ foundInSummary }) => `${foundInSummary}`,
  'Inline comments a case': ({ inlineCommentsPerCase }) => inlineCommentsPerCase.toFixed(1),
  'Cost a case': ({ costUsdPerCase }) => dollars(costUsdPerCase),
  'Time a case': ({ secondsPerCase }) => `${secondsPerCase.toFixed(1)} s`,
  'Incomplete reviews': ({ incomplete }) => `${incomplete}`,
};

function scoreLines(who: string, { bugs, problems }: Score): string[] {
  const row = (outcome: string, text: string) => `  ${who.padEnd(10)}${outcome.padEnd(12)}${oneLine(text)}`;
  return [
    ...bugs.map(({ path, line, found, title = '' }) => row(found, `${path}:${line} ${title}`)),
    ...problems.map((problem) => row('incomplete', problem)),
  ];
}

const caseLines = ({ name, assay, baseline }: CaseResult): string[] => [
  oneLine(name),
  ...scoreLines('Assay', assay),
  ...(baseline ? scoreLines('Baseline', baseline) : []),
];

export function resultsText({ assay, baseline, cases }: ReturnType<typeof resultsOf>): string {
  const row = (label: string, ours: string, theirs = '') => label.padEnd(32) + ours.padEnd(12) + theirs;
  return [
    ...cases.flatMap(caseLines),
    '',
    row('', 'Assay', baseline && 'Baseline'),
    ...Object.entries(MEASURES).map(([label, of]) => row(label, of(assay), baseline && of(baseline))),
  ].join('\n');
}
