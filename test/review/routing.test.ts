import * as fc from 'fast-check';
import { expect, it } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { routeOf } from '../../lib/review/decide/routing.ts';

const grounds = {
  verdict: 'confirmed',
  severity: 'major',
  quotesHold: true,
  places: 1,
  agreed: false,
  reproduced: false,
};

it.each([
  [{}, 'post'],
  [{ severity: 'minor' }, 'post'],
  [{ quotesHold: false, agreed: true }, 'human'],
  [{ verdict: 'plausible', agreed: true }, 'human'],
  [{ verdict: 'unverified' }, 'human'],
  [{ verdict: 'refuted' }, 'drop'],
  [{ verdict: 'refuted', quotesHold: false }, 'human'],
  [{ verdict: 'withdrawn' }, 'drop'],
])('routes %j to %s', (differences, route) => {
  expect(routeOf({ ...grounds, ...differences }, Config.parse({})).route).toBe(route);
});

it('lets no threshold post an unproven finding, quieten a serious one, or drop one that is unverified or would fail the gate', async () => {
  const share = fc.double({ min: 0, max: 1, noNaN: true });
  const anyGrounds = fc.record({
    verdict: fc.constantFrom('confirmed', 'plausible', 'refuted', 'unverified', 'withdrawn'),
    severity: fc.constantFrom('critical', 'major', 'minor'),
    quotesHold: fc.boolean(),
    places: fc.nat(6),
    agreed: fc.boolean(),
    reproduced: fc.boolean(),
  });
  await fc.assert(
    fc.property(anyGrounds, share, share, (given, autoPost, needsHuman) => {
      const { route, confidence } = routeOf(given, {
        thresholds: { autoPost, needsHuman },
        minSeverity: 'minor',
        gate: 'minor',
      });
      expect(route === 'post').toBe(
        given.verdict === 'confirmed' && given.quotesHold && (given.severity !== 'minor' || confidence >= autoPost),
      );
      if (given.verdict === 'confirmed') expect(route).not.toBe('drop');
      if (given.verdict === 'unverified') expect(route).toBe('human');
      expect(confidence > 0 && confidence < 1).toBe(true);
    }),
    { numRuns: 500 },
  );
});
