import type { Rule } from '../../config/rules.ts';
import type { Evidence } from '../../findings/finding.ts';
import type { Change } from '../../repo/change.ts';
import { splitLines } from '../../repo/text.ts';
import type { SandboxAccess } from '../../sandbox/access.ts';
import { isInstalledPath } from '../../sandbox/sandbox.ts';
import { maskSecrets } from '../../secrets/mask.ts';
import { type Found, findQuote } from './quotes.ts';

const MAX_QUOTE_LINES = 12;
const MAX_QUOTE_LINE_CHARACTERS = 500;

export type Source = 'head' | NonNullable<Evidence['source']>;

/** Lines that someone says are in a file. */
export interface Quote {
  path: string;
  line: number;
  quote: string;
  /** Where to look first. */
  revision: 'head' | 'base';
}

export interface Located extends Found {
  path: string;
  source: Source;
  /** The whole file. */
  lines: string[];
}

export const quoteOf = ({ path, line, quote, source }: Evidence): Quote => ({
  path,
  line,
  quote,
  revision: source === 'base' ? 'base' : 'head',
});

export const cleanPath = (path: string): string => path.replace(/^(\.?\/)+/, '');

export function evidenceOf({ path, source, lines, start, end }: Located): Evidence {
  const quoted = lines.slice(start - 1, Math.min(end, start - 1 + MAX_QUOTE_LINES));
  // The quote stops inside a very long line rather than skip over it, so it is always text that the file holds.
  const long = quoted.findIndex((line) => line.length > MAX_QUOTE_LINE_CHARACTERS);
  const kept = long < 0 ? quoted : [...quoted.slice(0, long), quoted[long]?.slice(0, MAX_QUOTE_LINE_CHARACTERS)];
  return { path, line: start, quote: kept.join('\n'), ...(source === 'head' ? {} : { source }) };
}

/** The text that quotes are checked against: each file as the model sees it, with secrets masked. */
export class Sources {
  readonly #change: Change;
  readonly #rules: Rule[];
  readonly #sandbox: SandboxAccess | undefined;
  readonly #files = new Map<string, Promise<string[] | undefined>>();

  constructor(change: Change, rules: Rule[], sandbox?: SandboxAccess) {
    this.#change = change;
    this.#rules = rules;
    this.#sandbox = sandbox;
  }

  lines(source: Source, path: string): Promise<string[] | undefined> {
    const key = `${source}:${path}`;
    const lines =
      this.#files.get(key) ??
      this.#text(source, path).then(async (text) => (text === undefined ? text : splitLines(await maskSecrets(text))));
    this.#files.set(key, lines);
    return lines;
  }

  async #text(source: Source, path: string): Promise<string | undefined> {
    if (source === 'rule') return this.#rules.find((rule) => rule.path === path)?.text;
    if (source === 'dependency') {
      return this.#sandbox
        ?.use((sandbox) => sandbox.read(path))
        .catch(() => {
          // A sandbox that is late may still come.
          this.#files.delete(`${source}:${path}`);
          return undefined;
        });
    }
    const content = await this.#change[source === 'base' ? 'base' : 'head'].read(path);
    return content.kind === 'text' ? content.text : undefined;
  }

  /** Finds a quote at either revision, under either name of a renamed file, and in rules and installed packages if `anywhere` is set. */
  async locate({ path: given, line, quote, revision }: Quote, anywhere = false): Promise<Located | undefined> {
    const named = cleanPath(given);
    const { files } = this.#change;
    const file = files.find(({ path }) => path === named) ?? files.find(({ oldPath }) => oldPath === named);
    const order: Source[] = revision === 'base' ? ['base', 'head'] : ['head', 'base'];
    if (anywhere && isInstalledPath(named)) order.push('dependency');
    for (const source of anywhere ? ['rule' as const, ...order] : order) {
      const path = (source === 'head' ? file?.path : file?.oldPath) ?? named;
      const lines = await this.lines(source, path);
      const found = lines && findQuote(lines, quote, line);
      // In a file that the change left alone, the base's lines are the head's.
      if (found) return { ...found, path, lines, source: source === 'base' && !file ? 'head' : source };
    }
    return undefined;
  }

  /** The quotes that are really there, in the file's own text and at their true lines, and those that are not. */
  async check(quotes: Quote[]): Promise<{ evidence: Evidence[]; missing: Quote[] }> {
    const located = await Promise.all(quotes.map((quote) => this.locate(quote, true)));
    return {
      evidence: located.filter((found) => found !== undefined).map(evidenceOf),
      missing: quotes.filter((_, index) => !located[index]),
    };
  }

  /** What to tell a model that misquoted, so that it can try once more. */
  async complaint(quotes: Quote[]): Promise<string | undefined> {
    const { missing } = await this.check(quotes);
    if (missing.length === 0) return undefined;
    const rows = missing.map(
      ({ path, line, quote }) => `- ${path}, line ${line}: ${JSON.stringify(quote.slice(0, 200))}`,
    );
    return `These quotes are not in their files:\n${rows.join('\n')}\nSend the whole answer again. Copy each quote exactly, or take back what rested on it.`;
  }
}

const MAX_EVIDENCE = 6;

/** Drops each quote that an earlier one already shows. */
export function distinctEvidence(evidence: Evidence[]): Evidence[] {
  const last = ({ line, quote }: Evidence) => line + quote.split('\n').length - 1;
  const covers = (a: Evidence, b: Evidence) =>
    a.path === b.path && a.source === b.source && a.line <= b.line && last(b) <= last(a);
  return evidence
    .filter((item, index) => !evidence.slice(0, index).some((other) => covers(other, item)))
    .slice(0, MAX_EVIDENCE);
}
