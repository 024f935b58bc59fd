import pLimit from 'p-limit';
import * as z from 'zod';
import type { AnswerStore } from '../review/host.ts';
import type { Bucket } from './bucket.ts';
import { FOLDERS } from './layout.ts';
import type { PullKey } from './pulls.ts';

const Stored = z.object({ answer: z.unknown() });
/** A review asks for every unit's answer together. Thousands of requests would time out waiting for a connection. */
const AT_ONCE = 32;

/** Shared by every run of one pull request and by no other, so that one author cannot plant answers for another. */
export function answerStore(bucket: Bucket, { repositoryId, number }: PullKey): AnswerStore {
  const at = (key: string) => bucket.document(`${FOLDERS.answers}${repositoryId}/${number}/${key}.json`, Stored);
  const limit = pLimit(AT_ONCE);
  return {
    get: async (key) => (await limit(() => at(key).find()))?.answer,
    put: (key, answer) => limit(() => at(key).write({ answer })),
  };
}
