import manifest from '../../../package.json' with { type: 'json' };
import type { Report } from '../../findings/report.ts';
import type { ChangedFile } from '../../repo/change/changed-files.ts';
import { redactAll } from '../../secrets/redact.ts';
import { screenFor } from '../io/output.ts';

export type ReportFormat = 'text' | 'json' | 'markdown' | 'sarif' | 'html';

export async function renderReport(
  report: Report,
  files: ChangedFile[],
  { format, output }: { format: ReportFormat; output?: string },
): Promise<string> {
  switch (format) {
    case 'json':
      return JSON.stringify(redactAll(report), null, 2);
    case 'text':
      return (await import('../../report/terminal/text-report.ts')).textReport(report, screenFor(output));
    case 'markdown':
      return (await import('../../report/markdown/markdown-report.ts')).markdownReport(report);
    case 'sarif':
      return (await import('../../report/sarif.ts')).sarifReport(report, manifest.version);
    case 'html':
      return (await import('../../report/html/html-report.ts')).htmlReport(report, files);
  }
}
