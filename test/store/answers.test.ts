import { createServer } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test } from 'vitest';
import { close, jsonReply, listen, serve } from '../../lib/local/http.ts';
import { answerStore } from '../../lib/store/answers.ts';
import { openBucket } from '../../lib/store/bucket.ts';

async function storeOn(reply) {
  const server = createServer();
  serve(server, reply);
  onTestFinished(() => close(server));
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' };
  const bucket = openBucket('bucket', { endpoint: await listen(server), region: 'us-east-1', credentials });
  return answerStore(bucket, { repositoryId: 1, number: 1 });
}

test('an answer is waited for while the bucket is down, and a damaged one is not', async () => {
  const replies = [
    ...Array(4).fill(jsonReply(500, {})),
    jsonReply(200, { version: 2, answer: 'kept' }),
    jsonReply(200, {}),
  ];
  const store = await storeOn(async () => replies.shift());
  expect(await store.get('first')).toBe('kept');
  await expect(store.get('second')).rejects.toThrow('format version');
});

test('hundreds of answers that are asked for together are all read, 32 at a time', async () => {
  let [running, most] = [0, 0];
  const store = await storeOn(async () => {
    most = Math.max(most, ++running);
    await sleep(100);
    running--;
    return jsonReply(200, { version: 1, answer: 'kept' });
  });

  const answers = await Promise.all(Array.from({ length: 200 }, (_, key) => store.get(`${key}`)));
  expect(new Set(answers)).toEqual(new Set(['kept']));
  expect(most).toBeLessThanOrEqual(32);
});
