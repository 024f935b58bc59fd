import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { buildApp } from 'fauxqs';
import * as z from 'zod';
import type { Request } from '../http.ts';
import type { Account } from './account/account.ts';
import { type Service, unsupported } from './account/front-door.ts';
import type { Need } from './account/iam.ts';
import { AwsError } from './errors.ts';

const objectArn = (bucket: string, key: string) => `arn:aws:s3:::${bucket}${key && `/${key}`}`;

const CREATING = ['PutObject', 'CopyObject', 'CompleteMultipartUpload'];
const announcing = z.object({
  NotificationConfiguration: z.object({ EventBridgeConfiguration: z.object({ EventBridgeEnabled: z.literal(true) }) }),
});

export async function startS3(
  account: Account,
  cleanup: AsyncDisposableStack,
  onCreated: (bucket: string, key: string) => void,
): Promise<Service> {
  // Requests are injected, so fauxqs opens no port that would get round the permission check.
  const app = buildApp({ logger: false });
  cleanup.defer(() => app.close());
  // Its own parsers stop at 11 MiB, where S3 takes 5 GB.
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', (_: unknown, payload: Readable) => buffer(payload));
  const buckets = account.stack.resources('AWS::S3::Bucket', z.unknown());
  for (const { name } of buckets) await app.inject({ method: 'PUT', url: `/${name}` });
  const watched = buckets.filter(({ properties }) => announcing.safeParse(properties).success).map(({ name }) => name);

  return async (request, caller) => {
    const [bucket = '', ...path] = request.path.slice(1).split('/');
    const key = decodeURIComponent(path.join('/'));
    const query = new URLSearchParams(request.rawQuery);
    refuseExpired(query);
    const [operation, needs] = classify(request, query, bucket, key);
    return account.perform(caller, { service: 's3', operation, resource: objectArn(bucket, key), needs }, async () => {
      const { 'transfer-encoding': _chunked, 'content-length': _length, expect: _expect, ...headers } = request.headers;
      const reply = await app.inject({
        method: z.enum(['GET', 'HEAD', 'PUT', 'POST', 'DELETE']).parse(request.method),
        url: `${request.path}?${request.rawQuery}`,
        headers,
        payload: request.body,
      });
      // S3 admits that a key is missing only to a caller who could have found that out by listing.
      if (reply.statusCode === 404 && ['GetObject', 'HeadObject'].includes(operation)) {
        account.require(caller.id, { action: 's3:ListBucket', resource: objectArn(bucket, '') });
      }
      if (reply.statusCode === 200 && CREATING.includes(operation) && watched.includes(bucket)) onCreated(bucket, key);
      return { status: reply.statusCode, headers: reply.headers, body: reply.rawPayload };
    });
  };
}

function refuseExpired(query: URLSearchParams): void {
  const signedAt = query.get('X-Amz-Date')?.replace(/^(.{4})(..)(..T..)(..)/, '$1-$2-$3:$4:');
  if (signedAt && Date.parse(signedAt) + Number(query.get('X-Amz-Expires')) * 1000 < Date.now()) {
    throw new AwsError('AccessDenied', 'Request has expired', 403);
  }
}

function classify(request: Request, query: URLSearchParams, bucket: string, key: string): [string, Need[]] {
  const { method } = request;
  const need = (action: string, on = key): Need => ({ action: `s3:${action}`, resource: objectArn(bucket, on) });
  if (!key) {
    if (method === 'HEAD') return ['HeadBucket', [need('ListBucket')]];
    if (method === 'GET' && query.has('list-type')) {
      return ['ListObjectsV2', [{ ...need('ListBucket'), context: { 's3:prefix': query.getAll('prefix') } }]];
    }
    if (method === 'POST' && query.has('delete')) {
      const keys = [...request.body.toString().matchAll(/<Key>(.*?)<\/Key>/gs)];
      return ['DeleteObjects', keys.map(([, deleted]) => need('DeleteObject', deleted))];
    }
  } else if (!query.has('tagging') && !query.has('acl')) {
    const source = request.headers['x-amz-copy-source'];
    if (method === 'GET') return ['GetObject', [need('GetObject')]];
    if (method === 'HEAD') return ['HeadObject', [need('GetObject')]];
    if (method === 'DELETE') {
      const operation = query.has('uploadId') ? 'AbortMultipartUpload' : 'DeleteObject';
      return [operation, [need(operation)]];
    }
    if (method === 'POST') {
      return [query.has('uploads') ? 'CreateMultipartUpload' : 'CompleteMultipartUpload', [need('PutObject')]];
    }
    if (typeof source === 'string') {
      const resource = objectArn(decodeURIComponent(source).replace(/^\//, ''), '');
      return ['CopyObject', [need('PutObject'), { action: 's3:GetObject', resource }]];
    }
    const tagging = request.headers['x-amz-tagging'] ? [need('PutObjectTagging')] : [];
    return [query.has('uploadId') ? 'UploadPart' : 'PutObject', [need('PutObject'), ...tagging]];
  }
  throw unsupported(`S3's ${method} ${request.path}?${request.rawQuery}`);
}
