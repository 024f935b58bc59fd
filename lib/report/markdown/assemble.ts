import { byteLength } from '../plain-text.ts';

/** GitHub takes 65,536 in a comment and one less in a check run. Bytes are counted, as they are never fewer. */
export const MAX_BODY_BYTES = 65_535;

/** Part of a document. Every string is whole Markdown blocks, so leaving one out cannot leave a fence open. */
export interface Section {
  start?: string;
  end?: string;
  /** The most important first. Each is a list of ever shorter ways to say it. */
  items: string[][];
  /**
   * When each step down is taken: low numbers first, across all sections. The step past an item's last form leaves
   * it out. With no steps the section is kept whole.
   */
  steps?: number[];
}

export const kept = (...blocks: (string | false | undefined)[]): Section => ({
  items: blocks.flatMap((block) => (block ? [[block]] : [])),
});

const SHORTENED = '<sub>Shortened to fit GitHub’s size limit.</sub>';
const leftOut = (count: number): string => `… and ${count} more, left out for length.`;
const cost = (block: string | undefined): number => (block ? byteLength(block) + 2 : 0);

/** A blank line between items would spread a list out. */
function joined(blocks: string[]): string {
  const isItem = (block = '') => block.startsWith('- ') && !block.includes('\n\n');
  return blocks
    .map((block, index) => (index === 0 ? '' : isItem(block) && isItem(blocks[index - 1]) ? '\n' : '\n\n') + block)
    .join('');
}

/** The sections as one text within `maxBytes`, giving up the least important first and saying so. */
export function assemble(all: Section[], maxBytes = MAX_BODY_BYTES): string {
  const sections = all
    .filter((section) => section.items.length > 0)
    .map((section) => ({ ...section, shown: section.items.map((forms) => forms[0]) }));
  let size = sections.flatMap(({ start, shown, end }) => [start, ...shown, end]).reduce((sum, b) => sum + cost(b), 0);
  const tooLong = size > maxBytes;

  if (tooLong) {
    size += cost(SHORTENED) + sections.length * cost(leftOut(1e6));
    const steps = sections
      .flatMap((section) => (section.steps ?? []).map((when, step) => ({ section, when, form: step + 1 })))
      .sort((a, b) => a.when - b.when);
    for (const { section, form } of steps) {
      for (let at = section.items.length - 1; at >= 0 && size > maxBytes; at--) {
        const shorter = section.items[at]?.[form];
        size += cost(shorter) - cost(section.shown[at]);
        section.shown[at] = shorter;
      }
    }
  }

  const parts = sections.flatMap(({ start, shown, end }) => {
    const missing = shown.filter((block) => block === undefined).length;
    return [start, joined(shown.filter((block) => block !== undefined)), missing > 0 && leftOut(missing), end];
  });
  return [...parts, tooLong && SHORTENED].filter(Boolean).join('\n\n');
}
