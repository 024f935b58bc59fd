import { createHash } from 'node:crypto';
import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { packMemory, unpackMemory } from '../../lib/action/memory.ts';
import { marker, readMarker } from '../../lib/report/comments/markers.ts';
import { summaryComment } from '../../lib/report/comments/summary.ts';
import { sampleFinding, sampleReport } from '../support/report.ts';

/** Text that does not compress. */
const noise = (seed, bytes) =>
  createHash('shake256', { outputLength: bytes }).update(String(seed)).digest('base64').replace(/.{20}/g, '$& ');
const roundTrip = (report, secrets = []) => unpackMemory(packMemory({ report, announced: [] }, secrets)).report;

it('brings back any text of a finding, and leaves the summary its marker', async () => {
  await fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => {
      const report = sampleReport({ findings: [sampleFinding({ title: text, code: `--> ${text}` })] });
      const body = packMemory({ report, announced: [] }) + summaryComment(report);
      expect(unpackMemory(body).report.findings).toEqual(report.findings);
      expect(readMarker(body, 'summary')).toBe('');
    }),
    { numRuns: 15 },
  );
});

it('holds no secret and no finding that was never shown', () => {
  const findings = [sampleFinding({ code: 'key = hunter2hunter2' }), sampleFinding({ id: 'b2', route: 'drop' })];
  expect(roundTrip(sampleReport({ findings }), ['hunter2hunter2']).findings).toMatchObject([
    { code: 'key = [redacted]' },
  ]);
});

it('gives up paid answers first, then long texts, and the least severe findings last', () => {
  const findings = (count) =>
    Array.from({ length: count }, (_, n) => sampleFinding({ id: `a${n}`, body: noise(n, 600) }));
  const memory = { answers: { key: noise('answers', 40_000) }, crossChecked: ['key'] };
  expect(roundTrip(sampleReport({ findings: findings(5), memory }))).toMatchObject({
    findings: findings(5),
    memory: { crossChecked: [] },
  });
  expect(roundTrip(sampleReport({ findings: findings(60) })).findings).toHaveLength(60);
  const most = sampleReport({ findings: findings(200) });
  expect(packMemory({ report: most, announced: [] }).length).toBeLessThan(30_100);
  expect(roundTrip(most).findings[0].id).toBe('a0');
});

it('reads nothing from a damaged record, or from one that a comment only quotes', () => {
  const packed = packMemory({ report: sampleReport(), announced: [] });
  for (const body of [packed.replace(/.{20} -->/, ' -->'), marker('memory', 'AAAA'), `> ${packed}`, '']) {
    expect(unpackMemory(body)).toBeUndefined();
  }
});
