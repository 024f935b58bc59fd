import * as z from 'zod';
import type { AnswerStore } from '../review/host.ts';
import type { Bucket } from './bucket.ts';
import { FOLDERS } from './layout.ts';
import type { PullKey } from './pulls.ts';

const Stored = z.object({ answer: z.unknown() });

/** Shared by every run of one pull request and by no other, so that one author cannot plant answers for another. */
export function answerStore(bucket: Bucket, { repositoryId, number }: PullKey): AnswerStore {
  const at = (key: string) => bucket.document(`${FOLDERS.answers}${repositoryId}/${number}/${key}.json`, Stored);
  return {
    get: async (key) => (await at(key).find())?.answer,
    put: (key, answer) => at(key).write({ answer }),
  };
}
