import { Config } from '../../config/schema.ts';
import { oneLine } from '../../report/plain-text.ts';
import { learnedThreshold, lessonsFrom, MIN_OUTCOMES, RECENT_OUTCOMES, tallyOutcomes } from '../../store/learning.ts';
import type { Outcome } from '../../store/outcomes.ts';
import { groups, textTable } from './tables.ts';

const BANDS = [0.95, 0.9, 0.85, 0.8];

function bandOf({ confidence }: Outcome): string {
  const index = BANDS.findIndex((least) => confidence >= least);
  if (index < 0) return 'below 0.80';
  return `${BANDS[index]?.toFixed(2)} to ${((BANDS[index - 1] ?? 1.01) - 0.01).toFixed(2)}`;
}

function row({ name, members }: { name: string; members: Outcome[] }) {
  const { decided, acted } = tallyOutcomes(members);
  const having = (value: string) => members.filter(({ result, thumbs }) => result === value || thumbs === value).length;
  return {
    name,
    comments: members.length,
    fixed: having('fixed'),
    dismissed: having('dismissed'),
    ignored: having('ignored'),
    thumbsUp: having('up'),
    thumbsDown: having('down'),
    decided,
    actedOn: decided > 0 ? acted / decided : null,
  };
}

export function summarizeOutcomes(outcomes: Outcome[]) {
  const repositories = groups(outcomes, ({ repository }) => repository);
  return {
    byConfidence: groups(outcomes, bandOf).map(row),
    byCategory: groups(outcomes, ({ category }) => category).map(row),
    byRepository: repositories.map(row),
    learned: repositories.map(({ name, members }) => {
      const recent = members.slice(0, RECENT_OUTCOMES);
      const { decided } = tallyOutcomes(recent);
      return { name, decided, autoPost: learnedThreshold(Config.parse({}), recent), lessons: lessonsFrom(recent) };
    }),
  };
}

function tableOf(title: string, rows: ReturnType<typeof row>[]): string {
  const header = [title, 'Comments', 'Fixed', 'Dismissed', 'Ignored', 'Up', 'Down', 'Acted on'];
  const cells = rows.map(({ decided, actedOn, ...counts }) => [
    ...Object.values(counts).map(String),
    actedOn === null ? '-' : `${Math.round(actedOn * 100)}% of ${decided}`,
  ]);
  return textTable([header, ...cells]);
}

export function outcomesText({
  byConfidence,
  byCategory,
  byRepository,
  learned,
}: ReturnType<typeof summarizeOutcomes>): string {
  if (byRepository.length === 0) return 'No outcome has been recorded yet.';
  const teachings = learned.map(({ name, decided, autoPost, lessons }) =>
    [
      decided < MIN_OUTCOMES
        ? `${name}: autoPost starts to move at ${MIN_OUTCOMES} outcomes, and there are ${decided}.`
        : `${name}: with the default configuration, ${decided} outcomes put autoPost at ${autoPost}.`,
      ...lessons.map(({ path, title, reason }) => `  Dismissed in ${oneLine(`${path}: "${title}". ${reason}`)}`),
    ].join('\n'),
  );
  const tables = [tableOf('Confidence', byConfidence), tableOf('Category', byCategory)];
  return [...tables, tableOf('Repository', byRepository), ...teachings].join('\n\n');
}
