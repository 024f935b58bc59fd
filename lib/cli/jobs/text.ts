import type { Evidence } from '../../findings/finding.ts';
import { visible, visibleName, withoutRunnerCommands } from '../../report/plain-text.ts';
import { isFile } from '../io/output.ts';

/** Untrusted blocks of text with a blank line between them, which neither a terminal nor a CI runner will obey. */
export function textFor(output: string | undefined, ...blocks: string[]): string {
  const text = visible(blocks.filter(Boolean).join('\n\n'));
  return isFile(output) ? text : withoutRunnerCommands(text);
}

export const logText = (...blocks: string[]): string => textFor(undefined, ...blocks);

export const quoteText = (place: string, quote: string): string =>
  `${visibleName(place)}\n${visible(quote).replace(/^/gm, '    ')}`;

export const evidenceText = ({ path, line, quote }: Evidence): string => quoteText(`${path}:${line}`, quote);
