import type { Report } from '../../findings/report.ts';
import { redactAll } from '../../secrets/redact.ts';
import { assemble } from './assemble.ts';
import {
  closingSections,
  contextSections,
  findingSections,
  type MarkdownOptions,
  openingSections,
  relatedSection,
} from './sections.ts';

/** The whole review as one document with no markers. `maxBytes` is for a place with a limit, such as a job summary. */
export function markdownReport(unredacted: Report, options: MarkdownOptions & { maxBytes?: number } = {}): string {
  const report = redactAll(unredacted, options.secrets);
  const sections = [
    ...openingSections(report, options),
    ...findingSections(report, options),
    ...contextSections(report),
    relatedSection(report),
    ...closingSections(report, options, Infinity),
  ];
  return `${assemble(sections, (options.maxBytes ?? Infinity) - 1)}\n`;
}
