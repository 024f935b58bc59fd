import { GetObjectCommand, NoSuchKey, PutObjectCommand, S3Client, type S3ClientConfig } from '@aws-sdk/client-s3';
import type { z } from 'zod';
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
}

export function openBucket(name: string, config: S3ClientConfig = {}): Bucket {
  const client = new S3Client(config);
  return {
    document(key, schema) {
      const place = { Bucket: name, Key: key };
      async function find() {
        try {
          const { Body } = await client.send(new GetObjectCommand(place));
          return parseStored(schema, JSON.parse((await Body?.transformToString()) ?? ''), key);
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
        async write(value) {
          const Body = JSON.stringify({ ...value, version: FORMAT_VERSION });
          await client.send(new PutObjectCommand({ ...place, Body, ContentType: 'application/json' }));
        },
      };
    },
  };
}
