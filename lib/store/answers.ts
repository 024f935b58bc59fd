import { setTimeout as sleep } from 'node:timers/promises';
import pLimit from 'p-limit';
import * as z from 'zod';
import type { AnswerStore } from '../review/host.ts';
import type { Bucket } from './bucket.ts';
import { FOLDERS } from './layout.ts';
import type { PullKey } from './pulls.ts';
import { StoreError } from './stored.ts';

const Stored = z.object({ answer: z.unknown() });
/** A review asks for every unit's answer together. Thousands of requests would time out waiting for a connection. */
const AT_ONCE = 32;
const PATIENCE_MS = 30_000;
const PAUSE_MS = 500;

/** An answer that cannot be read is paid for again. Waiting loses nothing: without the bucket a task cannot spend. */
async function patiently<Value>(read: () => Promise<Value>): Promise<Value> {
  for (const giveUpAt = Date.now() + PATIENCE_MS; ; await sleep(PAUSE_MS)) {
    try {
      return await read();
    } catch (error) {
      if (error instanceof StoreError || error instanceof SyntaxError || Date.now() > giveUpAt) throw error;
    }
  }
}

/** Shared by every run of one pull request and by no other, so that one author cannot plant answers for another. */
export function answerStore(bucket: Bucket, { repositoryId, number }: PullKey): AnswerStore {
  const at = (key: string) => bucket.document(`${FOLDERS.answers}${repositoryId}/${number}/${key}.json`, Stored);
  const limit = pLimit(AT_ONCE);
  return {
    get: async (key) => (await patiently(() => limit(() => at(key).find())))?.answer,
    put: (key, answer) => limit(() => at(key).write({ answer })),
  };
}
