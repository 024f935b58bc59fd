/** Takes what is stored out of the stand-ins as JSON, and puts it back into new ones. */
import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { DynamoDBDocumentClient, PutCommand, ScanCommand } from '@aws-sdk/lib-dynamodb';

export const storageOf = (aws) => ({
  table: DynamoDBDocumentClient.from(new DynamoDBClient(aws.clientConfig)),
  TableName: aws.ref('AWS::DynamoDB::Table'),
  s3: new S3Client({ ...aws.clientConfig, forcePathStyle: true }),
  Bucket: aws.ref('AWS::S3::Bucket'),
});

/** Documents are kept as their exact text. */
export async function saveAws(aws) {
  const { table, TableName, s3, Bucket } = storageOf(aws);
  const documents = {};
  for (const { Key } of (await s3.send(new ListObjectsV2Command({ Bucket }))).Contents) {
    documents[Key] = await (await s3.send(new GetObjectCommand({ Bucket, Key }))).Body.transformToString();
  }
  return { items: (await table.send(new ScanCommand({ TableName }))).Items, documents };
}

export async function restoreAws(aws, { items, documents }) {
  const { table, TableName, s3, Bucket } = storageOf(aws);
  for (const Item of items) await table.send(new PutCommand({ TableName, Item }));
  for (const [Key, Body] of Object.entries(documents)) await s3.send(new PutObjectCommand({ Bucket, Key, Body }));
}

/** Batches as the service keeps them once they have ended, without their prompts. */
export const saveBatches = (batches) => batches.map(({ id, ended }) => ({ id, results: ended.results }));

export function restoreBatches(anthropic, batches) {
  for (const { id, results } of batches) {
    const [entries, at] = [results.map(({ custom_id }) => ({ custom_id })), Date.now()];
    const ended = { at, results };
    anthropic.batches.all.push({ id, entries, headers: {}, createdAt: at, polls: 0, ending: Promise.resolve(), ended });
  }
}

export function saveRepo({ id, nodeId, installationId, branches, pulls, issues, checkRuns }) {
  const flat = (key, value) => (key === 'repo' ? undefined : key === 'review' ? value.id : value);
  return JSON.parse(JSON.stringify({ id, nodeId, installationId, branches, pull: pulls[0], issues, checkRuns }, flat));
}

/** Nobody hears of it: to the App, it has all happened before. */
export async function restoreRepo(github, dir, recorded) {
  const saved = structuredClone(recorded);
  github.webhooks.hold();
  const repo = await github.addRepo({ dir, base: saved.pull.base });
  const pull = await repo.openPull({ head: saved.pull.head });
  await repo.push('main', saved.branches.main);
  // Uses up ids, so that nothing new gets a recorded one.
  const lastId = Math.max(...[...JSON.stringify(saved).matchAll(/"id":(\d+)/g)].map(([, id]) => Number(id)));
  while (pull.setCheck({ name: 'filler' }).id < lastId);
  await github.webhooks.release(() => []);

  for (const comment of saved.pull.threads.flatMap(({ comments }) => comments)) {
    comment.review = saved.pull.reviews.find(({ id }) => id === comment.review);
  }
  Object.assign(pull, saved.pull);
  Object.assign(github.installations[0], { id: saved.installationId });
  Object.assign(repo, { id: saved.id, nodeId: saved.nodeId, installationId: saved.installationId });
  repo.issues.push(...saved.issues.map((issue) => ({ ...issue, repo })));
  repo.checkRuns.splice(0, Infinity, ...saved.checkRuns.map((check) => ({ ...check, repo })));
  return { repo, pull };
}
