import type { Rule } from '../../config/rules.ts';
import type { Evidence, Finding } from '../../findings/finding.ts';
import type { Change } from '../../repo/change/change.ts';
import type { ChangedFile } from '../../repo/change/changed-files.ts';
import { changedLines } from '../../repo/change/hunks.ts';
import { cellsOf } from '../../repo/text/notebook.ts';
import { splitLines } from '../../repo/text/text.ts';
import { isInstalledPath } from '../../sandbox/sandbox.ts';
import { maskSecrets } from '../../secrets/mask.ts';
import { findQuote, type Occurrence, squeeze } from './quotes.ts';

const MAX_QUOTE_LINES = 12;
const MAX_QUOTE_LINE_CHARACTERS = 500;

export type Source = 'head' | NonNullable<Evidence['source']>;

/** Lines that someone says are in a file. */
export interface Quote {
  path: string;
  line: number;
  quote: string;
  revision: 'head' | 'base';
}

export interface Located extends Occurrence {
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

const isWrapped = ({ lines, start, end }: Located, quote: string) =>
  !squeeze(lines.slice(start - 1, end).join('')).startsWith(squeeze(quote));

/** The quote points at lines that the change deleted, and was found only because other code has always had the same. */
function isTwinOfDeleted(
  found: Occurrence,
  old: Occurrence | undefined,
  { hunks }: ChangedFile,
  near: number,
): boolean {
  if (!old || Math.abs(old.start - near) >= Math.abs(found.start - near)) return false;
  const { added, removed } = changedLines(hunks);
  return removed.includes(old.start) && !added.includes(found.start);
}

type InstalledReader = { read(path: string): Promise<string | undefined> };

export interface Checked {
  /** The quotes that are really there, in the file's own text and at their true lines. */
  evidence: Evidence[];
  missing: Quote[];
}

/** The text that quotes are checked against: each file as the model sees it, with secrets masked. */
export class Sources {
  readonly #change: Change;
  readonly #rules: Rule[];
  readonly #installed: InstalledReader | undefined;
  readonly #files = new Map<string, Promise<string[] | undefined>>();

  constructor(change: Change, rules: Rule[], installed?: InstalledReader) {
    this.#change = change;
    this.#rules = rules;
    this.#installed = installed;
  }

  lines(source: Source, path: string): Promise<string[] | undefined> {
    const key = `${source}:${path}`;
    const lines =
      this.#files.get(key) ??
      this.#text(source, path).then((text) => {
        if (text === undefined) return undefined;
        const masked = splitLines(maskSecrets(text));
        return cellsOf(path, masked) ?? masked;
      });
    this.#files.set(key, lines);
    return lines;
  }

  async #text(source: Source, path: string): Promise<string | undefined> {
    if (source === 'rule') return this.#rules.find((rule) => rule.path === path)?.text;
    if (source === 'dependency') {
      return this.#installed?.read(path).catch(() => {
        // A sandbox that is late may still come.
        this.#files.delete(`${source}:${path}`);
        return undefined;
      });
    }
    const content = await this.#change[source === 'base' ? 'base' : 'head'].read(path);
    return content.kind === 'text' ? content.text : undefined;
  }

  /**
   * Finds a quote at the revision that it names and at no other, under either name of a renamed file. With `anywhere`,
   * also in rules and installed packages.
   */
  async locate({ path: given, line, quote, revision }: Quote, anywhere = false): Promise<Located | undefined> {
    const named = cleanPath(given);
    const { files } = this.#change;
    const file = files.find(({ path }) => path === named) ?? files.find(({ oldPath }) => oldPath === named);
    const at = async (source: Source) => {
      const path = (source === 'head' ? file?.path : file?.oldPath) ?? named;
      const lines = await this.lines(source, path);
      const found = lines && findQuote(lines, quote, line);
      return found && { ...found, path, lines, source };
    };
    // In a file that the change left alone, the base's lines are the head's.
    let found = await at(file ? revision : 'head');
    // A line that the change has commented out, or put under a condition, is no longer the line that was quoted.
    if (found?.source === 'head' && !found.whole && file && isWrapped(found, quote) && (await at('base'))?.whole)
      found = undefined;
    if (!anywhere) return found;
    if (found?.source === 'head' && file && isTwinOfDeleted(found, await at('base'), file, line)) found = undefined;
    return (await at('rule')) ?? found ?? (isInstalledPath(named) ? at('dependency') : undefined);
  }

  async check(quotes: Quote[]): Promise<Checked> {
    const located = await Promise.all(quotes.map((quote) => this.locate(quote, true)));
    return {
      evidence: located.filter((found) => found !== undefined).map(evidenceOf),
      missing: quotes.filter((_, index) => !located[index]),
    };
  }

  /**
   * Whether these quotes can end a claim about `place`. All must be there, and some must be of the code as it is now.
   * Where lines of the base are cited, the claim's own lines beside them are not enough.
   */
  disproves({ evidence, missing }: Checked, place: Pick<Finding, 'path' | 'line' | 'startLine'>): boolean {
    const isOld = ({ source, path }: Evidence) =>
      source === 'base' || (source === 'rule' && this.#change.files.some(({ oldPath }) => oldPath === path));
    const isOwn = ({ path, line }: Evidence) =>
      path === place.path && line >= (place.startLine ?? place.line) && line <= place.line;
    const present = evidence.filter((item) => !isOld(item));
    return missing.length === 0 && present.some((item) => present.length === evidence.length || !isOwn(item));
  }

  /** What to tell a model that misquoted, so that it can try once more. */
  async complaint(quotes: Quote[]): Promise<string | undefined> {
    const { missing } = await this.check(quotes);
    if (missing.length === 0) return undefined;
    const rows = missing.map(
      ({ path, revision, line, quote }) =>
        `- ${path} in the ${revision}, line ${line}: ${JSON.stringify(quote.slice(0, 200))}`,
    );
    return `These quotes are not in their files, at the revision that they name:\n${rows.join('\n')}\nSend the whole answer again. Copy each quote exactly, or take back what rested on it.`;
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
