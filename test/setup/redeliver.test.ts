import { describe, expect, it } from 'vitest';
import { GitHubApp } from '../../lib/github/client/app.ts';
import { redeliver } from '../../lib/setup/app/redeliver.ts';
import { openHub } from '../local/github/hub.ts';
import { receive } from '../local/github/receiver.ts';

async function start() {
  const { hub, pull } = await openHub();
  const receiver = await receive(hub);
  const app = new GitHubApp({ appId: hub.app.id, privateKey: hub.app.privateKey }, { apiUrl: hub.apiUrl, retryMs: 1 });
  let now = Date.now();
  return {
    hub,
    pull,
    receiver,
    /** Causes a delivery that gets this status. */
    async deliver(status) {
      receiver.status = status;
      await pull.comment('Hello');
      return hub.webhooks.deliveries.at(-1);
    },
    async round(minutesLater = 5) {
      hub.advance(minutesLater * 60);
      now += minutesLater * 60_000;
      const result = await redeliver(app, now);
      await hub.webhooks.idle();
      return result;
    },
  };
}
const statuses = ({ attempts }) => attempts.map(({ status }) => status);

describe('redelivery', () => {
  it('sends again, once, what failed or got no answer, and leaves the rest', async () => {
    const { deliver, round, receiver, pull } = await start();
    const deliveries = [await deliver(202), await deliver(0), await deliver(400), await deliver(503)];
    await pull.startThread({ path: 'a.txt', line: 10, body: 'Its review event is of no use to Assay.' });
    receiver.status = 200;
    expect(await round()).toEqual({ sent: 3, left: 1, lost: [deliveries[2].guid], complete: true, problems: [] });
    expect((await round()).sent).toBe(0);
    expect(deliveries.map(statuses)).toEqual([[202], [0, 200], [400], [503, 200]]);
  });

  it('waits longer each time, and gives up', async () => {
    const { deliver, round } = await start();
    const delivery = await deliver(500);
    const rounds = [];
    for (const minutes of [5, 5, 5, 15, 30, 35, 245, 725, 300, 600, 600]) rounds.push(await round(minutes));
    expect(rounds.map(({ sent }) => sent)).toEqual([1, 1, 0, 1, 0, 1, 1, 1, 0, 0, 0]);
    expect(rounds.map(({ lost }) => lost.length)).toEqual([0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 0]);
    expect(delivery.attempts).toHaveLength(7);
  });

  it('follows the cursor, takes the oldest hundred first, and leaves the rest to the next round', async () => {
    const { deliver, round, receiver } = await start();
    const deliveries = [];
    while (deliveries.length < 103) deliveries.push(await deliver(500));
    receiver.status = 200;
    expect(await round()).toMatchObject({ sent: 100, left: 3 });
    expect(deliveries.findIndex(({ attempts }) => attempts.length === 1)).toBe(100);
    expect(await round()).toMatchObject({ sent: 3, left: 0 });
  });

  it('stops a round when GitHub is down, and says why', async () => {
    const { hub, deliver, round } = await start();
    await deliver(500);
    await deliver(500);
    hub.fault = ({ write }) => (write ? 'fail-before' : undefined);
    expect(await round()).toMatchObject({ sent: 0, left: 2, problems: [expect.stringContaining('502')] });
  });
});
