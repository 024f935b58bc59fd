import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import * as z from 'zod';
import type { Finding } from '../findings/finding.ts';
import { Report } from '../findings/report.ts';
import { stands } from '../findings/standing.ts';
import { marker, readMarker } from '../report/comments/markers.ts';
import { isIncomplete } from '../report/outcome.ts';
import { redactAll } from '../secrets/redact.ts';

/** About half of a comment. The rest is for what people read. */
const MAX_CHARACTERS = 30_000;
const MAX_UNPACKED_BYTES = 16 * 1024 * 1024;
const SHORT_TEXT = 300;

/** What one review leaves for the next where there is no store but the pull request. Its marker has the format version. */
const PullMemory = z.object({ report: Report, announced: z.array(z.string()) });
export type PullMemory = z.infer<typeof PullMemory>;

const shortened = (finding: Finding): Finding => ({
  ...finding,
  body: finding.body.slice(0, SHORT_TEXT),
  evidence: finding.evidence.slice(0, 1),
  suggestion: undefined,
});

/** Ever smaller. What only saves money goes before what keeps a finding's identity. */
function* formsOf(whole: Report): Generator<Report> {
  const told = whole.findings.filter((one) => stands(one) || one.state === 'fixed' || one.state === 'dismissed');
  let report: Report = { ...whole, findings: told, passes: [], related: [], replies: [], notices: [] };
  yield report;
  report = { ...report, memory: { answers: {}, crossChecked: [] } };
  yield report;
  // The gate reads this record too, so no shorter form may look like a better review than the whole.
  const unfinished = whole.status === 'failed' ? 'failed' : 'partial';
  const reviewed = whole.files.find(({ status }) => status === 'reviewed') ?? whole.files[0];
  const files = whole.files.filter((file) => file === reviewed || told.some(({ path }) => path === file.path));
  report = {
    ...report,
    status: isIncomplete(whole) ? unfinished : whole.status,
    files,
    findings: told.map((finding) => ({ ...finding, proof: undefined })),
  };
  yield report;
  report = { ...report, summary: '', problems: [], requirements: [], followUps: [] };
  for (let most = told.length; most > 0; most >>= 1) {
    const status = told.slice(most).some(stands) ? unfinished : report.status;
    yield { ...report, status, findings: report.findings.slice(0, most).map(shortened) };
  }
}

/** A hidden line to open the summary comment with. Empty if not even the smallest form fits. */
export function packMemory(memory: PullMemory, secrets?: readonly string[]): string {
  // Packed text would carry a secret past every later filter, GitHub's included.
  const { report: whole, announced } = redactAll(memory, secrets);
  const params = { [constants.BROTLI_PARAM_QUALITY]: 6 };
  for (const report of formsOf(whole)) {
    const ids = new Set(report.findings.map(({ id }) => id));
    const json = Buffer.from(JSON.stringify({ report, announced: announced.filter((id) => ids.has(id)) }));
    const packed = brotliCompressSync(json, { params }).toString('base64url');
    if (packed.length <= MAX_CHARACTERS && json.length <= MAX_UNPACKED_BYTES) return `${marker('memory', packed)}\n`;
  }
  return '';
}

export function unpackMemory(body: string): PullMemory | undefined {
  try {
    const packed = Buffer.from(readMarker(body, 'memory') ?? '', 'base64url');
    return PullMemory.parse(
      JSON.parse(brotliDecompressSync(packed, { maxOutputLength: MAX_UNPACKED_BYTES }).toString()),
    );
  } catch {
    return undefined;
  }
}
