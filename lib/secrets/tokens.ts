import type { SecretLintCoreResultMessage } from '@secretlint/types';
import type { Secret } from './secret.ts';

/** Formats that the preset lacks, leaves off, or knows only at one length. */
const PATTERNS: [string, RegExp][] = [
  ['a GitHub token', /(?<![A-Za-z])(ghs_[\w.-]{35,}[\w-]|gh[pour]_\w{36,}|github_pat_\w{60,})/g],
  ['an Anthropic API key', /(?<![A-Za-z])sk-ant-[\w-]{30,}/g],
  ['an AWS access key', /\b(AKIA|ASIA)(?!\w*EXAMPLE)[A-Z0-9]{16}\b/g],
  ['an npm token', /(?<=_authToken=["']?)[\w+/=.-]{16,}/g],
  ['a Stripe key', /(?<![A-Za-z])[sr]k_live_[A-Za-z0-9]{20,}/g],
];

/** Text that each rule of the preset needs before it can match. Without any, secretlint is not even loaded. */
export const TOKEN_HINT = new RegExp(
  [
    String.raw`(gh[pousr]|github_pat|npm|gsk|hf|lin_api|ntn|shp(pa|ca|at|ss)|glc|glsa|ops|vc[piark]|dckr_pat|figd|k_live)_[\w+/.-]{20}`,
    String.raw`(sk-|glpat-|dapi|hv[sbr]\.|SG\.|xox[bpaor]-|xapp-)[\w.-]{16}`,
    '(AKIA|ASIA)[A-Z0-9]{16}',
    String.raw`(SECRET|[sS]ecret)_?(ACCESS|[aA]ccess)_?(KEY|[kK]ey)["']?\s*[:=]>?\s*["']?[\w/+=]{40}`,
    String.raw`://[^\s:/]{1,256}:[^\s@/]{1,256}@|hooks\.slack\.com/services/|_authToken=`,
  ].join('|'),
);

const RULE_PREFIX = '@secretlint/secretlint-rule-';
// No rule matches across this, so a line's secrets do not depend on its neighbours.
const SEPARATOR = '\n;\n';

async function startLinter() {
  const [{ lintSource }, preset, { secretLintProfiler }] = await Promise.all([
    import('@secretlint/core'),
    import('@secretlint/secretlint-rule-preset-recommend'),
    import('@secretlint/profiler'),
  ]);
  // The profiler keeps every mark and searches them all for each new one, so each call would be slower than the last.
  secretLintProfiler.mark = () => {};
  // A `secretlint-disable` comment must not let a value through, and keys are found line by line elsewhere.
  const scanners = preset.rules.filter(({ meta }) => !/-(filter-comments|privatekey)$/.test(meta.id));
  const config = { rules: scanners.map((rule) => ({ id: rule.meta.id, rule })) };
  // With no file name, the rule for `package.json` applies to every text.
  return (content: string) =>
    lintSource({ source: { content, filePath: '', ext: '.txt', contentType: 'text' }, options: { config } });
}

let linter: ReturnType<typeof startLinter> | undefined;

/** A message's range is sometimes a whole address and sometimes off by a key's name, so its data gives the value. */
function secretOf({ ruleId, range, data }: SecretLintCoreResultMessage, text: string): Secret | undefined {
  const reported = Object.entries(data ?? {}).find(([key]) => key !== 'typeName')?.[1];
  const value = typeof reported === 'string' ? reported : '';
  const at = value ? text.indexOf(value, range[0]) : -1;
  const [start, end] = at < 0 ? range : [at, at + value.length];
  const service = ruleId.slice(RULE_PREFIX.length);
  if (service === 'basicauth' || service === 'database-connection-string') {
    const [, user, password] = /^(.*?:\/\/[^:]*:)([^@]+)@/.exec(text.slice(start, end)) ?? [];
    if (!user || !password) return undefined;
    const from = start + user.length;
    return { name: 'a password', kind: 'password', start: from, end: from + password.length };
  }
  // The npm rule takes whatever stands before `:x-oauth-basic`, which may be code.
  const length = service === 'npm' ? /^["']?[\w+/=.-]{16,}/.exec(text.slice(start, end))?.[0].length : end - start;
  const name = `a credential for ${service.replace(/^aws$/, 'AWS')}`;
  return length ? { name, kind: 'token', start, end: start + length } : undefined;
}

/** The tokens and passwords on each line. They may overlap. */
export async function findTokens(lines: string[]): Promise<Secret[][]> {
  const found = lines.map((): Secret[] => []);
  const suspects: { secrets: Secret[]; line: string; offset: number }[] = [];
  let offset = 0;
  lines.forEach((line, index) => {
    if (!TOKEN_HINT.test(line)) return;
    const secrets = PATTERNS.flatMap(([name, pattern]) =>
      [...line.matchAll(pattern)].map(
        (match): Secret => ({ name, kind: 'token', start: match.index, end: match.index + match[0].length }),
      ),
    );
    found[index] = secrets;
    suspects.push({ secrets, line, offset });
    offset += line.length + SEPARATOR.length;
  });
  if (suspects.length === 0) return found;

  linter ??= startLinter();
  const text = suspects.map(({ line }) => line).join(SEPARATOR);
  const { messages } = await (await linter)(text);
  const reported = messages.flatMap((message) => secretOf(message, text) ?? []).sort((a, b) => b.start - a.start);
  for (const { secrets, line, offset } of suspects) {
    for (let next = reported.at(-1); next && next.start < offset + line.length; next = reported.at(-1)) {
      reported.pop();
      if (next.start >= offset) secrets.push({ ...next, start: next.start - offset, end: next.end - offset });
    }
  }
  return found;
}
