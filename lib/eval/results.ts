import { roundUsd } from '../findings/usage.ts';
import { oneLine } from '../report/plain-text.ts';
import { dollars } from '../report/wording.ts';
import type { BaselineKind } from './reviewers.ts';
import { type Score, type Totals, totalsOf } from './score.ts';

export interface CaseResult {
  name: string;
  assay: Score;
  baseline?: Score;
  /** With problems, the case's bugs are matched by line and its comments are not judged. */
  judge?: { problems: string[]; costUsd: number };
}

export function resultsOf(cases: CaseResult[], kind: BaselineKind | false) {
  const judges = cases.flatMap(({ judge }) => judge ?? []);
  const baselines = cases.flatMap(({ baseline }) => baseline ?? []);
  return {
    schemaVersion: 1,
    assay: totalsOf(cases.map(({ assay }) => assay)),
    baseline: baselines.length > 0 ? { kind, ...totalsOf(baselines) } : undefined,
    judge:
      judges.length > 0
        ? {
            costUsd: roundUsd(judges.reduce((sum, { costUsd }) => sum + costUsd, 0)),
            incomplete: judges.filter(({ problems }) => problems.length > 0).length,
          }
        : undefined,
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

const JUDGED: typeof MEASURES = {
  'Inline comments worth fixing': ({ worthFixing, judged }) => `${worthFixing} of ${judged}`,
  'Inline comments that are wrong': ({ wrong }) => `${wrong}`,
  'Defects worth fixing': ({ defectsWorthFixing }) => `${defectsWorthFixing}`,
};

function scoreLines(who: string, { bugs = [], comments = [], problems = [] }: Partial<Score> = {}): string[] {
  const row = (outcome: string, text: string) => `  ${who.padEnd(10)}${outcome.padEnd(12)}${oneLine(text)}`;
  return [
    ...bugs.map(({ path, line, found, title = '' }) => row(found, `${path}:${line} ${title}`)),
    ...comments.flatMap(({ path, line, title, judgment }) =>
      judgment?.verdict === 'wrong' ? row('wrong', `${path}:${line} ${title}: ${judgment.reason}`) : [],
    ),
    ...problems.map((problem) => row('incomplete', problem)),
  ];
}

const caseLines = ({ name, assay, baseline, judge }: CaseResult): string[] => [
  oneLine(name),
  ...scoreLines('Assay', assay),
  ...scoreLines('Baseline', baseline),
  ...scoreLines('Judge', judge),
];

export function resultsText({ assay, baseline, judge, cases }: ReturnType<typeof resultsOf>): string {
  const row = (label: string, ours: string, theirs = '') => label.padEnd(32) + ours.padEnd(12) + theirs;
  return [
    ...cases.flatMap(caseLines),
    '',
    row('', 'Assay', baseline && `Baseline (${baseline.kind})`),
    ...Object.entries({ ...MEASURES, ...(judge && JUDGED) }).map(([label, of]) =>
      row(label, of(assay), baseline && of(baseline)),
    ),
    ...(judge ? ['', `A model judged the comments, for ${dollars(judge.costUsd)} in all.`] : []),
  ].join('\n');
}
