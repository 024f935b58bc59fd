import type { Finding } from '../../findings/finding.ts';
import type { PassRecord, Report } from '../../findings/report.ts';
import { totalUsage } from '../../findings/usage.ts';
import { headline } from '../outcome.ts';
import { clip, oneLine } from '../plain-text.ts';
import { count, coverage, dollars, duration, findingLines, notReviewed, place } from '../wording.ts';

const ROUTES = { post: 'Posted', human: 'Held for a human', drop: 'Dropped' };

function placement({ route, inDiff, raisedIn }: Finding): string[] {
  if (route === 'drop') return [];
  if (raisedIn) return ['Another thread already makes this point, so it got no comment of its own.'];
  return route === 'post' && !inDiff ? ['Its lines are outside the diff, so it is in the summary.'] : [];
}

function findingRows(finding: Finding): string[] {
  const { route, title, path, severity, pass, verdict, confidence, state, reason } = finding;
  const facts = [
    place(path, findingLines(finding)),
    severity,
    `from the ${pass} pass`,
    verdict,
    `confidence ${confidence}`,
  ];
  const details = [[...facts, state].join(', '), reason, ...placement(finding)];
  return [`${ROUTES[route]}: ${oneLine(title)}`, ...details.map((row) => `  ${oneLine(row)}`)];
}

function passRows({ pass, label, status, failure, ms, calls, toolCalls }: PassRecord): string[] {
  const name = `${pass}: ${oneLine(label)}`;
  if (status === 'reused') return [name, '  reused at no cost'];
  const { costUsd, inputTokens, outputTokens, cacheReadTokens, cacheWriteTokens } = totalUsage(calls);
  const models = [...new Set(calls.map(({ model }) => model))].join(' and ');
  const tokens = `${inputTokens + cacheWriteTokens} tokens in, ${cacheReadTokens} cached, ${outputTokens} out`;
  return [
    name,
    `  ${duration(ms)}, ${dollars(costUsd)}, ${count(calls.length, 'call')}${models && ` to ${models}, ${tokens}`}`,
    ...toolCalls.map(({ name: tool, input, ms: took, resultCharacters, failed }) => {
      const result = failed ? 'failed' : count(resultCharacters, 'character');
      return `  > ${oneLine(`${tool} ${clip(JSON.stringify(input) ?? '', 300)}`)} (${took} ms, ${result})`;
    }),
    ...(failure ? [`  failed: ${oneLine(failure.message)}`] : []),
  ];
}

const section = (title: string, rows: string[]) => (rows.length > 0 ? [[title, ...rows].join('\n  ')] : []);

export const explainPasses = (passes: PassRecord[]): string[] =>
  section('Passes', passes.toSorted((a, b) => a.startedAt - b.startedAt).flatMap(passRows));

/** Why a review came out as it did, for whoever runs Assay. One string for each block of text. */
export function explainReport(report: Report): string[] {
  const left = notReviewed(report).map(({ reason, paths }) => `${reason}: ${paths.join(', ')}`);
  return [
    `${headline(report)}\n${coverage(report)}, ${dollars(report.usage.costUsd)}, ${duration(report.durationMs)}`,
    ...section('Problems and notices', [...report.problems, ...report.notices].map(oneLine)),
    ...section('Findings', report.findings.flatMap(findingRows)),
    ...section('Not reviewed', left.map(oneLine)),
    ...explainPasses(report.passes),
  ];
}
