import { marker } from '../report/comments/markers.ts';
import type { ReplyOptions } from '../report/comments/replies.ts';
import { link } from '../report/links.ts';
import { assemble, kept } from '../report/markdown/assemble.ts';
import { codeSpan, phrase } from '../report/markdown/escaping.ts';
import { evidenceFold } from '../report/markdown/finding.ts';
import { redactAll } from '../secrets/redact.ts';
import type { Triage } from './result.ts';

export const TRIAGE_KEY = 'triage';

/** The one comment on a new issue. */
export function triageComment(unredacted: Triage, { links, secrets }: Omit<ReplyOptions, 'key'> = {}): string {
  const { kind, priority, duplicates, explanation, evidence, missing } = redactAll(unredacted, secrets);
  const labels = [kind && `Kind: ${codeSpan(kind)}.`, priority && `Priority: ${codeSpan(priority)}.`].filter(Boolean);
  const duplicate = ({ number, title, url, why }: Triage['duplicates'][number]) => [
    `- ${url ? link(`Issue ${number}`, url) : `#${number}`} (${phrase(title, 200)}): ${phrase(why)}`,
  ];
  return assemble([
    kept(marker('reply', TRIAGE_KEY), ['A model has read this issue. It ran no code.', ...labels].join(' ')),
    { start: '**Likely duplicates**', items: duplicates.map(duplicate) },
    {
      ...kept(explanation && `**Where to look:** ${phrase(explanation, 1000)}`, evidenceFold(evidence, links)),
      steps: [1],
    },
    { start: '**It would help to know**', items: missing.map((question) => [`- ${phrase(question)}`]) },
  ]);
}
