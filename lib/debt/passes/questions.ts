import { readFileSync } from 'node:fs';
import * as z from 'zod';
import { digest } from '../../findings/digest.ts';
import type { Question } from '../../model/batches.ts';
import { generalGuidance, guidanceFor, today } from '../../review/passes/briefing.ts';
import { inline, numbered, quoted, sections, showEvidence, tag } from '../../review/passes/layout.ts';
import { maskSecrets } from '../../secrets/mask.ts';
import { CLAIM, Effort, Impact, type Item } from '../item.ts';
import type { Subject } from '../memory.ts';
import type { Codebase } from '../survey/codebase.ts';
import { codeBehind } from './excerpts.ts';
import { neighbours } from './neighbours.ts';

export const Reading = z.object({
  items: z.array(
    z.object({
      evidence: z.array(z.object({ path: z.string(), line: z.int(), quote: z.string() })),
      ...CLAIM,
      knownId: z.string().nullable(),
    }),
  ),
  resolved: z.array(z.string()),
});
export type Reading = z.infer<typeof Reading>;

export const Verdict = z.object({
  explanation: z.string(),
  verdict: z.enum(['confirmed', 'refuted']),
  fix: z.string(),
  impact: Impact,
  effort: Effort,
});
export type Verdict = z.infer<typeof Verdict>;

// The build copies the Markdown files beside each bundle.
const prompt = (name: string) => readFileSync(new URL(`./prompts/debt-${name}.md`, import.meta.url), 'utf8').trim();

export const idOf = ({ path, oid, item }: Subject): string => digest(path, oid, item);

const showItem = (name: string, item: Item, attributes = {}) =>
  tag(name, [quoted(`${item.title}\n${item.body}\nFix: ${item.fix}`), ...item.evidence.map(showEvidence)], attributes);

/** Where the team's work goes, which is where debt costs most. */
function activityOf({ files }: Codebase, path: string): string {
  const { reason = '', functions = [] } = files.get(path) ?? {};
  const busy = functions.filter(({ changes }) => changes > 0).map(({ name }) => inline(name));
  return tag('activity', busy.length > 0 ? `${reason} Lately changed: ${busy.join(', ')}.` : reason);
}

/** A batch entry has one turn and no tools, so it brings everything with it. */
export async function questionFor(codebase: Codebase, subject: Subject, items: Item[]): Promise<Question> {
  const { config, rules, sources } = codebase;
  const { path, model } = subject;
  const lines = (await sources.lines('head', path)) ?? [];
  const claim = items.find(({ id }) => id === subject.item);
  const own = claim
    ? [...(await codeBehind(codebase, claim)), showItem('claim', claim)]
    : [
        activityOf(codebase, path),
        tag('file', numbered(lines), { path }),
        ...items.filter((item) => item.path === path).map((item) => showItem('known_item', item, { id: item.id })),
      ];
  const pass = claim ? 'verify' : 'read';
  return {
    id: idOf(subject),
    pass,
    label: path,
    model,
    effort: 'medium',
    system: sections(prompt('common'), prompt(pass)),
    // The checklist is about changes.
    shared:
      (await maskSecrets(generalGuidance({ ...config, checklist: [] }, rules))) || 'The team has no written rules.',
    prompt: sections(
      await maskSecrets(guidanceFor(config, rules, [path])),
      await neighbours(codebase, path, lines),
      ...own,
      today(),
    ),
    output: claim ? Verdict : Reading,
    // Thinking counts too, and a long file takes more of it.
    maxTokens: claim ? 5000 : Math.min(24_000, 6000 + lines.length * 4),
  };
}
