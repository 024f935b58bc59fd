import { digest } from '../findings/digest.ts';
import type { Evidence } from '../findings/finding.ts';
import { evidenceLines } from '../report/wording.ts';
import { distinctEvidence, quoteOf } from '../review/evidence/sources.ts';
import { isPlaceholder, likeness } from '../review/evidence/wording.ts';
import { type Item, today } from './item.ts';
import type { Memory, Subject } from './memory.ts';
import type { Reading, Verdict } from './passes/questions.ts';
import type { Codebase } from './survey/codebase.ts';

const NEW_ITEMS_OF_A_FILE = 3;

/** Where the file of an item went: a file that has not been read and that holds its first quote. */
async function movedTo(
  codebase: Codebase,
  read: Memory['files'],
  { evidence: [first] }: Item,
): Promise<string | undefined> {
  if (!first) return undefined;
  const [longest = ''] = first.quote.split('\n').toSorted((a, b) => b.length - a.length);
  const { matches } = await codebase.snapshot.search([longest.trim()]);
  for (const path of new Set(matches.map((match) => match.path))) {
    const unread = codebase.files.has(path) && !read[path];
    if (unread && (await codebase.sources.locate({ ...quoteOf(first), path }))) return path;
  }
  return undefined;
}

/** The item with its quotes found again in this commit, or undefined if one is missing. */
async function anchored<T extends Pick<Item, 'path'>>(codebase: Codebase, item: T, quotes: Evidence[]) {
  const { evidence, missing } = await codebase.sources.check(quotes.map(quoteOf));
  const own = evidence.find(({ path }) => path === item.path);
  if (missing.length > 0 || !own) return undefined;
  const ordered = distinctEvidence([own, ...evidence]);
  return { ...item, line: own.line, evidence: ordered, commit: codebase.snapshot.id, stale: false };
}

/** Brings the memory up to this commit, at no cost: follows files and lines that moved, and drops what was deleted. */
export async function catchUp(codebase: Codebase, memory: Memory): Promise<void> {
  const byOid = new Map(Object.values(memory.files).map((file) => [file.oid, file]));
  await codebase.snapshot.readMany(memory.items.flatMap(({ evidence }) => evidence.map(({ path }) => path)));
  const moves = new Map<string, string>();
  for (const item of memory.items) {
    const path = codebase.files.has(item.path) ? item.path : await movedTo(codebase, memory.files, item);
    if (path) moves.set(item.path, path);
  }

  const items: Item[] = [];
  for (const item of memory.items) {
    const path = moves.get(item.path);
    const quotes = item.evidence.map((each) => ({ ...each, path: moves.get(each.path) ?? each.path }));
    const found = path ? await anchored(codebase, { ...item, path }, quotes) : undefined;
    const stale = { ...item, path: path ?? item.path, stale: true };
    if (found || item.dismissed) items.push(found ?? stale);
    else if (path && (item.verdict === 'confirmed' || item.basis)) {
      // If its own file is as it was read, the line that changed is elsewhere, and only a verifier will look again.
      const basis = digest(quotes.map((quote) => codebase.files.get(quote.path)?.oid));
      const ownRead = byOid.get(codebase.files.get(path)?.oid ?? '');
      const again = ownRead && !ownRead.problem && basis !== item.basis;
      items.push(again ? { ...stale, basis, verdict: 'unverified' } : stale);
    }
  }
  memory.items = items;
  memory.files = Object.fromEntries(
    [...codebase.files.values()].flatMap(({ path, oid }) => {
      const known = byOid.get(oid) ?? memory.files[path];
      return known ? [[path, known]] : [];
    }),
  );
}

const lastLine = (evidence: Evidence) => evidenceLines(evidence).last;
const overlap = (a: Evidence, b: Evidence) => a.path === b.path && a.line <= lastLine(b) && b.line <= lastLine(a);

/** A model may forget the id, choose other words, or come upon the same duplication from its other end. */
function isSame(known: Item, found: Pick<Item, 'path' | 'kind' | 'title' | 'evidence'>): boolean {
  const alike = likeness(known.title, found.title);
  const shared = !known.stale && known.evidence.some((a) => !a.source && found.evidence.some((b) => overlap(a, b)));
  return shared ? known.kind === found.kind || alike >= 0.5 : known.path === found.path && alike >= 0.8;
}

/** The same lines may stand twice in a file. An id names one item, and so one request of a batch. */
function unusedId(wanted: string, items: Item[]): string {
  return items.some(({ id }) => id === wanted) ? unusedId(digest(wanted).slice(0, 10), items) : wanted;
}

export async function recordReading(codebase: Codebase, memory: Memory, { path, oid }: Subject, reading: Reading) {
  const restated = new Set<Item>();
  let added = 0;
  for (const { knownId, ...claim } of reading.items) {
    const named = memory.items.find((item) => item.id === knownId && item.path === path);
    // Even with a bad quote, the model has said that it is still there.
    if (named) restated.add(named);
    const found = await anchored(codebase, { ...claim, path }, claim.evidence);
    if (!found || isPlaceholder(found.body)) continue;
    const id = digest(path, found.kind, found.evidence[0]?.quote).slice(0, 10);
    const known =
      named ??
      memory.items.find((item) => isSame(item, found)) ??
      memory.items.find((item) => item.stale && item.id === id && item.path === path);
    if (known) restated.add(known);
    if (known?.path === path) {
      Object.assign(known, { line: found.line, evidence: found.evidence, commit: found.commit, stale: false });
    } else if (!known && added++ < NEW_ITEMS_OF_A_FILE) {
      const fresh = { verdict: 'unverified', dismissed: false, since: today() } as const;
      memory.items.push({ ...found, id: unusedId(id, memory.items), ...fresh });
    }
  }
  // A batch that was sent for an earlier version cannot say that lines which changed since are mended.
  const current = codebase.files.get(path)?.oid === oid;
  const gone = (item: Item) => reading.resolved.includes(item.id) || (item.stale && current);
  memory.items = memory.items.filter(
    (item) => item.path !== path || item.dismissed || restated.has(item) || !gone(item),
  );
}

export function recordVerdict(item: Item, { verdict, explanation, ...judged }: Verdict): void {
  if (verdict === 'refuted') item.verdict = verdict;
  // A confirmation that says nothing is no evidence, but neither has it refuted anything.
  else if (isPlaceholder(explanation)) item.verdict = 'undecided';
  else Object.assign(item, { verdict, body: explanation, ...judged });
}
