import { digest } from '../findings/digest.ts';
import type { Evidence } from '../findings/finding.ts';
import { distinctEvidence, quoteOf } from '../review/evidence/sources.ts';
import { isPlaceholder, likeness } from '../review/evidence/wording.ts';
import type { Ground } from './survey/codebase.ts';
import { type Item, today } from './item.ts';
import type { Memory, Subject } from './memory.ts';
import type { Reading, Verdict } from './passes/questions.ts';

const NEW_ITEMS_OF_A_FILE = 3;

/** Where the file of an item went: a file that has not been read and that holds its first quote. */
async function movedTo(ground: Ground, memory: Memory, { evidence: [first] }: Item): Promise<string | undefined> {
  if (!first) return undefined;
  const [longest = ''] = first.quote.split('\n').toSorted((a, b) => b.length - a.length);
  const { matches } = await ground.snapshot.search([longest.trim()]);
  for (const path of new Set(matches.map((match) => match.path))) {
    const unread = ground.files.has(path) && !memory.files[path];
    if (unread && (await ground.sources.locate({ ...quoteOf(first), path }))) return path;
  }
  return undefined;
}

/** The item with its quotes found again in this commit, or undefined if one is missing. */
async function anchored<T extends Pick<Item, 'path'>>(ground: Ground, item: T, quotes: Evidence[]) {
  const { evidence, missing } = await ground.sources.check(quotes.map(quoteOf));
  const own = evidence.find(({ path }) => path === item.path);
  if (missing.length > 0 || !own) return undefined;
  const ordered = distinctEvidence([own, ...evidence]);
  return { ...item, line: own.line, evidence: ordered, commit: ground.snapshot.id, stale: false };
}

/** Brings the memory up to this commit, at no cost: follows files and lines that moved, and drops what was deleted. */
export async function catchUp(ground: Ground, memory: Memory): Promise<void> {
  const byOid = new Map(Object.values(memory.files).map((file) => [file.oid, file]));
  await ground.snapshot.readMany(memory.items.flatMap(({ evidence }) => evidence.map(({ path }) => path)));
  const moves = new Map<string, string>();
  for (const item of memory.items) {
    const path = ground.files.has(item.path) ? item.path : await movedTo(ground, memory, item);
    if (path) moves.set(item.path, path);
  }

  const items: Item[] = [];
  for (const item of memory.items) {
    const path = moves.get(item.path);
    const quotes = item.evidence.map((each) => ({ ...each, path: moves.get(each.path) ?? each.path }));
    const found = path ? await anchored(ground, { ...item, path }, quotes) : undefined;
    const stale = { ...item, path: path ?? item.path, stale: true };
    if (found || item.dismissed) items.push(found ?? stale);
    else if (path && (item.verdict === 'confirmed' || item.basis)) {
      // If its own file is as it was read, the line that changed is elsewhere, and only a verifier will look again.
      const basis = digest(quotes.map((quote) => ground.files.get(quote.path)?.oid));
      const ownRead = byOid.get(ground.files.get(path)?.oid ?? '');
      const again = ownRead && !ownRead.problem && basis !== item.basis;
      items.push(again ? { ...stale, basis, verdict: 'unverified' } : stale);
    }
  }
  memory.items = items;
  memory.files = Object.fromEntries(
    [...ground.files.values()].flatMap(({ path, oid }) => {
      const known = byOid.get(oid) ?? memory.files[path];
      return known ? [[path, known]] : [];
    }),
  );
}

const lastLine = ({ line, quote }: Evidence) => line + quote.split('\n').length - 1;
const overlap = (a: Evidence, b: Evidence) => a.path === b.path && a.line <= lastLine(b) && b.line <= lastLine(a);

/** A model may forget the id, choose other words, or come upon the same duplication from its other end. */
function isSame(known: Item, found: Pick<Item, 'path' | 'kind' | 'title' | 'evidence'>): boolean {
  const alike = likeness(known.title, found.title);
  const shared = !known.stale && known.evidence.some((a) => !a.source && found.evidence.some((b) => overlap(a, b)));
  return shared ? known.kind === found.kind || alike >= 0.5 : known.path === found.path && alike >= 0.8;
}

export async function recordReading(ground: Ground, memory: Memory, { path, oid }: Subject, reading: Reading) {
  const restated = new Set<Item>();
  let added = 0;
  for (const { knownId, ...claim } of reading.items) {
    const found = await anchored(ground, { ...claim, path }, claim.evidence);
    if (!found || isPlaceholder(found.body)) continue;
    const known =
      memory.items.find((item) => item.id === knownId && item.path === path) ??
      memory.items.find((item) => isSame(item, found));
    if (known) restated.add(known);
    if (known?.path === path) {
      Object.assign(known, { line: found.line, evidence: found.evidence, commit: found.commit, stale: false });
    } else if (!known && added++ < NEW_ITEMS_OF_A_FILE) {
      const id = digest(path, found.kind, found.evidence[0]?.quote).slice(0, 10);
      memory.items.push({ ...found, id, verdict: 'unverified', dismissed: false, since: today() });
    }
  }
  // A batch that was sent for an earlier version cannot say that lines which changed since are mended.
  const current = ground.files.get(path)?.oid === oid;
  const gone = (item: Item) => reading.resolved.includes(item.id) || (item.stale && current);
  memory.items = memory.items.filter(
    (item) => item.path !== path || item.dismissed || restated.has(item) || !gone(item),
  );
}

export function recordVerdict(item: Item, { verdict, explanation, ...judged }: Verdict): void {
  const confirmed = verdict === 'confirmed' && !isPlaceholder(explanation);
  Object.assign(item, confirmed ? { verdict, body: explanation, ...judged } : { verdict: 'refuted' });
}
