import type { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { buildApp } from 'fauxqs';
import * as z from 'zod';
import type { Request } from '../../http.ts';
import type { Account } from '../account/account.ts';
import { type Service, unsupported } from '../protocols.ts';

const objectArn = (bucket: string, key: string) => `arn:aws:s3:::${bucket}${key && `/${key}`}`;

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
    const operation = operationOf(request, key);
    const resource = objectArn(bucket, key);
    const needs = [{ action: operation === 'ListObjectsV2' ? 's3:ListBucket' : `s3:${operation}`, resource }];
    return account.perform(caller, { service: 's3', operation, resource, needs }, async () => {
      const { 'transfer-encoding': _chunked, 'content-length': _length, expect: _expect, ...headers } = request.headers;
      const reply = await app.inject({
        method: operation === 'PutObject' ? 'PUT' : 'GET',
        url: `${request.path}?${request.rawQuery}`,
        headers,
        payload: request.body,
      });
      // S3 admits that a key is missing only to a caller who could have found that out by listing.
      if (reply.statusCode === 404 && operation === 'GetObject') {
        account.require(caller.id, { action: 's3:ListBucket', resource: objectArn(bucket, '') });
      }
      if (reply.statusCode === 200 && operation === 'PutObject' && watched.includes(bucket)) onCreated(bucket, key);
      return { status: reply.statusCode, headers: reply.headers, body: reply.rawPayload };
    });
  };
}

function operationOf({ method, path, rawQuery, headers }: Request, key: string) {
  // They need a permission of their own.
  if (headers['x-amz-tagging']) throw unsupported("S3's tags");
  const query = new URLSearchParams(rawQuery);
  if (method === 'GET' && !key && query.has('list-type')) return 'ListObjectsV2';
  // The SDK names the operation in `x-id`. Any other parameter asks for more than the plain object.
  const operation = query.size === 1 && query.get('x-id');
  if (operation === 'GetObject' || operation === 'PutObject') return operation;
  throw unsupported(`S3's ${method} ${path}?${rawQuery}`);
}
