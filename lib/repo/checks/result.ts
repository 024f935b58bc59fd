import type { Evidence, Finding } from '../../findings/finding.ts';
import { isTest } from '../paths/file-kinds.ts';
import { languageOf } from '../syntax/languages.ts';

/** A finding that code made alone. `line` is a line that the change added (RIGHT) or removed (LEFT). */
export interface CheckResult
  extends Pick<
    Finding,
    'path' | 'line' | 'side' | 'severity' | 'category' | 'title' | 'body' | 'evidence' | 'fingerprint'
  > {
  check: 'conflict-marker' | 'secret' | 'syntax-error' | 'removed-symbol';
  /** An exact method showed it, so it needs no verifier. Any other result is only a claim. */
  exact: boolean;
}

export const evidenceAt = (path: string, lines: string[], line: number): Evidence => ({
  path,
  line,
  quote: lines[line - 1] ?? '',
});

/** Input for tests and tools, which is often broken on purpose. */
export const isFixture = (path: string): boolean =>
  /(^|\/)(_*fixtures?_*|test[-_]?(data|files|cases)|__snapshots__|baselines|tests?\/(ui|cases|compile-fail|(.*\/)?(resources|data|assets)))\/|(^|\/)(invalid|malformed|broken|bad)\//i.test(
    path,
  ) ||
  // `bad-request.ts` is ordinary code.
  ((isTest(path) || !languageOf(path)) && /(^|[/._-])(invalid|malformed|broken|bad)[._/-]/i.test(path));

/** Text from which a tool makes the real file. */
export const isTemplate = (path: string): boolean =>
  /(^|[/.])(templates?|tmpl|tpl|skeletons?|snippets?)[/.]|\{\{/i.test(path);
