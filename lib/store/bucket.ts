import {
  GetObjectCommand,
  NoSuchKey,
  PutObjectCommand,
  paginateListObjectsV2,
  S3Client,
  type S3ClientConfig,
} from '@aws-sdk/client-s3';
import type * as z from 'zod';
import { TIMEOUTS } from '../aws/timeouts.ts';
import { FORMAT_VERSION, parseStored, StoreError } from './stored.ts';

/** A JSON document at one key. */
export interface Document<Value> {
  find(): Promise<Value | undefined>;
  /** For a document that an earlier step has written. */
  read(): Promise<Value>;
  write(value: Value): Promise<void>;
}

export interface Bucket {
  document<Value extends object>(key: string, schema: z.ZodType<Value>): Document<Value>;
  /** JSON Lines, each with its own format version. */
  lines<Value extends object>(key: string, schema: z.ZodType<Value>): Document<Value[]>;
  keys(prefix: string): Promise<string[]>;
}

export function openBucket(name: string, config: S3ClientConfig = {}): Bucket {
  const client = new S3Client({ ...TIMEOUTS, ...config });
  const stamped = (value: object) => JSON.stringify({ ...value, version: FORMAT_VERSION });

  function at<Value>(key: string, type: string, parse: (text: string) => Value, print: (value: Value) => string) {
    const place = { Bucket: name, Key: key };
    async function find() {
      try {
        const { Body } = await client.send(new GetObjectCommand(place));
        return parse((await Body?.transformToString()) ?? '');
      } catch (error) {
        if (error instanceof NoSuchKey) return undefined;
        throw error;
      }
    }
    return {
      find,
      async read() {
        const value = await find();
        if (value) return value;
        throw new StoreError(`The bucket has no ${key}. It may have expired: ask for a new review.`);
      },
      async write(value: Value) {
        await client.send(new PutObjectCommand({ ...place, Body: print(value), ContentType: type }));
      },
    };
  }

  return {
    document: (key, schema) =>
      at(key, 'application/json', (text) => parseStored(schema, JSON.parse(text), key), stamped),
    lines: (key, schema) =>
      at(
        key,
        'application/jsonl',
        (text) => text.split('\n').flatMap((line) => (line ? [parseStored(schema, JSON.parse(line), key)] : [])),
        (values) => values.map((value) => `${stamped(value)}\n`).join(''),
      ),
    async keys(Prefix) {
      const keys: string[] = [];
      for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket: name, Prefix })) {
        keys.push(...Contents.flatMap(({ Key }) => Key ?? []));
      }
      return keys;
    },
  };
}
