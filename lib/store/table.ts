import { ConditionalCheckFailedException, DynamoDBClient, type DynamoDBClientConfig } from '@aws-sdk/client-dynamodb';
import {
  DeleteCommand,
  DynamoDBDocumentClient,
  GetCommand,
  PutCommand,
  paginateQuery,
  UpdateCommand,
} from '@aws-sdk/lib-dynamodb';
import type * as z from 'zod';
import { TIMEOUTS } from '../aws/timeouts.ts';
import { FORMAT_VERSION, parseStored } from './stored.ts';

export interface Key {
  pk: string;
  sk: string;
}

interface PutOptions {
  /** DynamoDB removes the item some time after this many seconds. */
  keepSeconds?: number;
  /** The write happens only if this holds for the stored item. */
  condition?: { expression: string; values?: Record<string, unknown> };
}

interface Update {
  expression: string;
  condition: string;
  names: Record<string, string>;
  values: Record<string, unknown>;
}

/** False if the write's condition did not hold. */
const held = (write: Promise<unknown>): Promise<boolean> =>
  write.then(
    () => true,
    (error: unknown) => (error instanceof ConditionalCheckFailedException ? false : Promise.reject(error)),
  );

export type Table = ReturnType<typeof openTable>;

export function openTable(TableName: string, config: DynamoDBClientConfig = {}) {
  const client = DynamoDBDocumentClient.from(new DynamoDBClient({ ...TIMEOUTS, ...config }), {
    marshallOptions: { removeUndefinedValues: true },
  });

  return {
    async get<Schema extends z.ZodType>(key: Key, schema: Schema): Promise<z.output<Schema> | undefined> {
      const { Item } = await client.send(new GetCommand({ TableName, Key: key, ConsistentRead: true }));
      return Item && parseStored(schema, Item, `The item ${key.pk} ${key.sk}`);
    },

    /** False if the condition did not hold. */
    async put(key: Key, value: object, { keepSeconds, condition }: PutOptions = {}): Promise<boolean> {
      const expiresAt = keepSeconds && Math.ceil(Date.now() / 1000 + keepSeconds);
      const command = new PutCommand({
        TableName,
        Item: { ...value, ...key, version: FORMAT_VERSION, expiresAt },
        ConditionExpression: condition?.expression,
        ExpressionAttributeValues: condition?.values,
      });
      return held(client.send(command));
    },

    /** Changes an item in place. False if the condition did not hold. */
    update(Key: Key, { expression, condition, names, values }: Update): Promise<boolean> {
      const command = new UpdateCommand({
        TableName,
        Key,
        UpdateExpression: expression,
        ConditionExpression: condition,
        ExpressionAttributeNames: names,
        ExpressionAttributeValues: values,
      });
      return held(client.send(command));
    },

    async delete(key: Key): Promise<void> {
      await client.send(new DeleteCommand({ TableName, Key: key }));
    },

    /** The items under `pk` whose sort key starts with `sk`, last first. */
    async list<Schema extends z.ZodType>(
      { pk, sk }: Key,
      schema: Schema,
      most = Infinity,
    ): Promise<z.output<Schema>[]> {
      const items: z.output<Schema>[] = [];
      const query = {
        TableName,
        KeyConditionExpression: 'pk = :pk AND begins_with(sk, :sk)',
        ExpressionAttributeValues: { ':pk': pk, ':sk': sk },
        ScanIndexForward: false,
        ConsistentRead: true,
      };
      for await (const { Items = [] } of paginateQuery({ client, pageSize: Math.min(most, 1000) }, query)) {
        items.push(...Items.map((item) => parseStored(schema, item, `The item ${pk} ${item.sk}`)));
        if (items.length >= most) break;
      }
      return items.slice(0, most);
    },
  };
}
