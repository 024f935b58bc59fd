import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { close, jsonReply, listen, serve } from '../../lib/local/http.ts';
import { answerStore } from '../../lib/store/answers.ts';
import { openBucket } from '../../lib/store/bucket.ts';

test('hundreds of answers that are asked for together are all read, 32 at a time', async () => {
  let [running, most] = [0, 0];
  const server = createServer();
  serve(server, async () => {
    most = Math.max(most, ++running);
    await sleep(100);
    running--;
    return jsonReply(200, { version: 1, answer: 'kept' });
  });
  onTestFinished(() => close(server));
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' };
  const bucket = openBucket('bucket', { endpoint: await listen(server), region: 'us-east-1', credentials });
  const store = answerStore(bucket, { repositoryId: 1, number: 1 });

  const answers = await Promise.all(Array.from({ length: 200 }, (_, key) => store.get(`${key}`)));
  expect(new Set(answers)).toEqual(new Set(['kept']));
  expect(most).toBeLessThanOrEqual(32);
});
