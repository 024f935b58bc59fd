import { expect, test } from 'vitest';
import { checkFrom } from '../../lib/pull/facts.ts';
import { HEAD, sampleFinding, sampleQuestion, sampleReport } from '../support/report.ts';

const checkOn = (facts) => checkFrom({ head: HEAD, gate: 'major', ...facts }, '/review');
const withFinding = (overrides) => ({ findings: [sampleFinding(overrides)] });
const only = (status) => ({ files: [{ path: 'a', status, reason: 'why' }] });

test.each([
  [{}, 'success', 'success', 'Reviewed 4ead111 and found nothing'],
  [withFinding({ severity: 'minor' }), 'success', 'success', '1 minor finding'],
  [withFinding({}), 'neutral', 'failure', '1 major finding'],
  [withFinding({ state: 'open', severity: 'critical' }), 'neutral', 'failure', '1 critical finding'],
  [withFinding({ state: 'fixed' }), 'success', 'success', 'Reviewed 4ead111 and found nothing more'],
  [withFinding({ state: 'dismissed' }), 'success', 'success', 'Reviewed 4ead111 and found nothing more'],
  [withFinding({ route: 'drop' }), 'success', 'success', 'Reviewed 4ead111 and found nothing'],
  [withFinding({ route: 'human' }), 'neutral', 'failure', '1 question for a human'],
  [withFinding({ route: 'drop', preExisting: true }), 'success', 'success', expect.any(String)],
  [{ findings: [sampleQuestion({ unread: true })] }, 'neutral', 'failure', '1 question for a human'],
  [{ findings: [sampleQuestion({ severity: 'critical' })] }, 'neutral', 'neutral', '1 question for a human'],
  [{ status: 'partial' }, 'neutral', 'failure', 'The review of 4ead111 is incomplete'],
  [only('failed'), 'neutral', 'failure', 'The review of 4ead111 is incomplete'],
  [{ status: 'failed' }, 'neutral', 'failure', 'The review of 4ead111 failed'],
  [{ modelRan: false }, 'neutral', 'neutral', 'No model ran and no file was reviewed'],
  [only('skipped'), 'neutral', 'neutral', 'No file was reviewed'],
  [{ ...only('skipped'), modelRan: false }, 'neutral', 'neutral', 'No model ran and no file was reviewed'],
  [{ files: [], modelRan: false }, 'neutral', 'neutral', 'No file was reviewed: the change is empty'],
])('report %# gets its conclusion and title, with and without a gate', (overrides, ungated, gated, title) => {
  const review = sampleReport(overrides);
  expect(checkOn({ review, gate: 'off' })).toMatchObject({ conclusion: ungated, title });
  expect(checkOn({ review }).conclusion).toBe(gated);
});

test('a failed check says that the gate is why', () => {
  expect(checkOn({ review: sampleReport(withFinding({})), gate: 'minor' }).summary).toMatch(
    /^.*gate.*minor or worse.*past the end/s,
  );
});
