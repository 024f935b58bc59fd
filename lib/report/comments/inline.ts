import type { Finding } from '../../findings/finding.ts';
import { redactAll } from '../../secrets/redact.ts';
import type { Links } from '../links.ts';
import { agentPromptFold } from '../markdown/agent-prompt.ts';
import { assemble, kept } from '../markdown/assemble.ts';
import { codeBlock, paragraphs, phrase, prose } from '../markdown/escaping.ts';
import { applicableSuggestion, evidenceFold, proofFold, suggestionDiff, titleLine } from '../markdown/finding.ts';
import { tally } from '../outcome.ts';
import { marker } from './markers.ts';

function suggestionBlock(finding: Finding): string {
  const text = applicableSuggestion(finding);
  if (text === undefined) return suggestionDiff(finding);
  // An empty block deletes the lines, so a blank line has to be spelled out.
  if (text === '' && finding.suggestion !== '') return '```suggestion\n\n```';
  return codeBlock(text, 'suggestion', Infinity);
}

/** The first comment of a finding's thread. Its marker is `finding`, with the id as the key. */
export function inlineComment(unredacted: Finding, links?: Links, secrets?: readonly string[]): string {
  const finding = redactAll(unredacted, secrets);
  const optional = (block: string, when: number) => ({ ...kept(block), steps: [when] });
  return assemble([
    kept(marker('finding', unredacted.id), titleLine(finding), prose(finding.body)),
    optional(suggestionBlock(finding), 3),
    optional(evidenceFold(finding.evidence, links), 2),
    optional(proofFold(finding), 1),
    optional(agentPromptFold(finding), 0),
  ]);
}

interface ReviewBodyOptions {
  /** The key of its `review` marker, by which a retry finds that the review was already posted. */
  key: string;
  label?: string;
}

/** The body of the review that carries these findings as inline comments. */
export function reviewBody(inline: Finding[], { key, label }: ReviewBodyOptions): string {
  const note = label ? ` (${phrase(label)})` : '';
  return paragraphs(marker('review', key), `${tally(inline)} below${note}. The summary comment has the whole review.`);
}
