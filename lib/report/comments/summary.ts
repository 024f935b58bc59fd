import type { Report } from '../../findings/report.ts';
import { redactAll } from '../../secrets/redact.ts';
import { assemble, kept, type Section } from '../markdown/assemble.ts';
import { phrase } from '../markdown/escaping.ts';
import {
  closingSections,
  contextSections,
  findingSections,
  type MarkdownOptions,
  openingSections,
  type Threads,
} from '../markdown/sections.ts';
import { marker } from './markers.ts';

export interface SummaryOptions extends MarkdownOptions, Threads {
  /** The key of the `summary` marker, such as the run that wrote it. */
  key?: string;
  /** To leave room for something that the caller adds. */
  maxBytes?: number;
  /** A sentence that goes above all else, such as who has overridden the gate. */
  banner?: string;
}

const MAX_PATHS = 50;

export const bannerOf = ({ banner, secrets }: SummaryOptions): Section =>
  kept(banner && `> [!IMPORTANT]\n> ${phrase(redactAll(banner, secrets), 1000)}`);

export function summarySections(unredacted: Report, options: SummaryOptions): Section[] {
  const report = redactAll(unredacted, options.secrets);
  return [
    ...openingSections(report, options),
    ...findingSections(report, options),
    ...contextSections(report),
    ...closingSections(report, options, MAX_PATHS),
  ];
}

/** The one comment that is edited in place. */
export const summaryComment = (report: Report, options: SummaryOptions = {}): string =>
  assemble(
    [kept(marker('summary', options.key)), bannerOf(options), ...summarySections(report, options)],
    options.maxBytes,
  );
