import type { Finding } from '../../lib/findings/finding.ts';
import { failedReport, type PassRecord, type Report } from '../../lib/findings/report.ts';
import type { ChangedFile } from '../../lib/repo/change/changed-files.ts';

export const BASE = 'b45e000000000000000000000000000000000000';
export const HEAD = '4ead111111111111111111111111111111111111';
export const REPO_URL = 'https://github.example/acme/shop';

/** A confirmed major finding on a line of the diff. */
export function sampleFinding(overrides: Partial<Finding> = {}): Finding {
  return {
    id: 'a1b2c3d4e5f60718',
    path: 'src/cart.ts',
    line: 4,
    side: 'RIGHT',
    severity: 'major',
    category: 'correctness',
    title: 'The loop reads one item past the end',
    body: 'With any cart, the last turn reads `items[items.length]`, which is undefined, so `total` throws.',
    suggestion: '  for (let i = 0; i < items.length; i++) {',
    pass: 'file',
    verdict: 'confirmed',
    confidence: 0.9,
    route: 'post',
    evidence: [{ path: 'src/cart.ts', line: 5, quote: '    sum += items[i].cents;' }],
    reason: 'The verifier confirmed it and every quote was found.',
    code: '  for (let i = 0; i <= items.length; i++) {',
    inDiff: true,
    state: 'new',
    ...overrides,
  };
}

/** A finding that needs a human. */
export const sampleQuestion = (overrides: Partial<Finding> = {}): Finding =>
  sampleFinding({
    id: 'c0ffee0000000001',
    line: 7,
    severity: 'minor',
    category: 'compatibility',
    title: '`total` now returns cents',
    body: 'It returned dollars before, and the package exports it.',
    suggestion: undefined,
    verdict: 'plausible',
    confidence: 0.55,
    route: 'human',
    evidence: [{ path: 'src/cart.ts', line: 7, quote: '  return sum / 100;', source: 'base' }],
    reason: 'No caller in this repository is affected.',
    code: '  return sum;',
    question: 'Does any other service call `total`?',
    settledBy: 'A search of the services that depend on this package.',
    ...overrides,
  });

export const samplePass = (overrides: Partial<PassRecord> = {}): PassRecord => ({
  pass: 'file',
  label: 'src/cart.ts',
  status: 'done',
  startedAt: 1_700_000_000_000,
  ms: 12_000,
  calls: [],
  toolCalls: [],
  ...overrides,
});

/** A complete review of one file that found nothing. */
export function sampleReport(overrides: Partial<Report> = {}): Report {
  return {
    ...failedReport(BASE, HEAD, ''),
    status: 'complete',
    modelRan: true,
    summary: 'Keeps cart totals in cents.',
    problems: [],
    files: [{ path: 'src/cart.ts', status: 'reviewed' }],
    usage: { costUsd: 0.31, inputTokens: 9000, outputTokens: 2100, cacheReadTokens: 64_000, cacheWriteTokens: 8000 },
    durationMs: 83_000,
    ...overrides,
  };
}

/** The change that the sample findings speak of. */
export function sampleFile(overrides: Partial<ChangedFile> = {}): ChangedFile {
  const lines = (test: string, result: string) => [
    '',
    'export function total(items: Item[]): number {',
    '  let sum = 0;',
    `  for (let i = 0; i ${test} items.length; i++) {`,
    '    sum += items[i].cents;',
    '  }',
    `  return ${result};`,
    '}',
  ];
  return {
    path: 'src/cart.ts',
    oldPath: 'src/cart.ts',
    status: 'modified',
    oldMode: '100644',
    newMode: '100644',
    before: lines('<', 'sum / 100'),
    after: lines('<=', 'sum'),
    hunks: [{ oldStart: 1, oldCount: 8, newStart: 1, newCount: 8, marks: '   -+  -+ ' }],
    ...overrides,
  };
}
