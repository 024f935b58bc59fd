import { expect, test } from 'vitest';
import { BASIC_PERMISSIONS, eventsFor } from '../../lib/setup/app/needs.ts';
import { checkEvents, checkPermissions } from '../../lib/setup/doctor/app-checks.ts';

const older = { permissions: BASIC_PERMISSIONS, events: eventsFor(BASIC_PERMISSIONS), settingsUrl: 'SETTINGS' };

test('the doctor passes an App that lacks the optional permissions, and names each with what it is for', () => {
  const [verdict, ...others] = checkPermissions(older);
  expect([verdict.status, checkEvents(older).status, others]).toEqual(['ok', 'ok', []]);
  expect(verdict.detail).toMatch(/Merge queues: read.*drops the pull request.*Commit statuses: read.*Members: read/);
});

test('an App that may read merge queues must subscribe to them too', () => {
  const verdict = checkEvents({ ...older, permissions: { ...BASIC_PERMISSIONS, merge_queues: 'read' } });
  expect(verdict).toMatchObject({ status: 'fault', detail: expect.stringContaining('merge_group') });
});

test('an App that writes issues and does not hear of them is told that triage is off, which is no fault', () => {
  const permissions = { ...BASIC_PERMISSIONS, issues: 'write' };
  expect(checkEvents({ ...older, permissions })).toMatchObject({
    status: 'ok',
    detail: expect.stringContaining('triage'),
  });
  expect(eventsFor(permissions)).toEqual([...older.events, 'issues']);
});
