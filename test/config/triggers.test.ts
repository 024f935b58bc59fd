import { expect, test } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { triggerRefusal } from '../../lib/config/triggers.ts';

const refusal = (triggers, facts) =>
  triggerRefusal(Config.parse({ triggers }), { draft: false, bot: false, labels: [], baseBranch: 'main', ...facts });

test.each([
  [{}, { draft: true }, 'triggers.drafts'],
  [{}, { bot: true }, 'triggers.bots'],
  [{}, { labels: ['Assay:Skip'] }, 'assay:skip'],
  [{ labels: ['review'] }, {}, 'triggers.labels'],
  [{ branches: ['main'] }, { baseBranch: 'feature/main' }, 'triggers.branches'],
  [{ paths: ['!docs'] }, { changedPaths: ['docs/a.md'] }, 'triggers.paths'],
])('%j refuses %j', (triggers, facts, reason) => {
  expect(refusal(triggers, facts)).toContain(reason);
});

test.each([
  [
    { drafts: true, bots: true },
    { draft: true, bot: true },
  ],
  [{ labels: ['review'] }, { labels: ['Review'] }],
  [{ branches: ['release/*'] }, { baseBranch: 'release/1.2' }],
  [{ branches: ['!legacy'] }, {}],
  [{ paths: ['src'] }, { changedPaths: ['a.md', 'src/a.ts'] }],
  [{ paths: ['src'] }, {}],
])('%j admits %j', (triggers, facts) => {
  expect(refusal(triggers, facts)).toBeUndefined();
});
