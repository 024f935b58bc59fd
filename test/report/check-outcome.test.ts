import { expect, test } from 'vitest';
import { checkOutcome } from '../../lib/report/check-outcome.ts';
import { sampleFinding, sampleQuestion, sampleReport } from '../support/report.ts';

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
  [{ findings: [sampleQuestion({ severity: 'critical' })] }, 'neutral', 'neutral', '1 question for a human'],
  [{ status: 'partial' }, 'neutral', 'failure', 'The review of 4ead111 is incomplete'],
  [only('failed'), 'neutral', 'failure', 'The review of 4ead111 is incomplete'],
  [{ status: 'failed' }, 'neutral', 'failure', 'The review of 4ead111 failed'],
  [{ modelRan: false }, 'neutral', 'neutral', 'No model ran and no file was reviewed'],
  [only('skipped'), 'neutral', 'neutral', 'No file was reviewed'],
  [{ ...only('skipped'), modelRan: false }, 'neutral', 'neutral', 'No model ran and no file was reviewed'],
  [{ files: [], modelRan: false }, 'neutral', 'neutral', 'No file was reviewed: the change is empty'],
])('report %# gets its conclusion and title, with and without a gate', (overrides, ungated, gated, title) => {
  const report = sampleReport(overrides);
  expect(checkOutcome(report)).toMatchObject({ conclusion: ungated, title });
  expect(checkOutcome(report, 'major').conclusion).toBe(gated);
});

test('a failed check says that the gate is why', () => {
  expect(checkOutcome(sampleReport(withFinding({})), 'minor').summary).toMatch(
    /^.*gate.*minor or worse.*past the end/s,
  );
});
