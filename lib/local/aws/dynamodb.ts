import type { Server } from 'node:http';
import { createRequire } from 'node:module';
import { Pool } from 'undici';
import * as z from 'zod';
import { close, jsonReply, listen } from '../http.ts';
import type { Account } from './account/account.ts';
import { operationOf, parseInput, type Service } from './account/front-door.ts';
import type { Need } from './account/iam.ts';
import { arn } from './account/names.ts';
import { AwsError } from './errors.ts';

// dynalite ships no types.
const dynalite: (options: { createTableMs: number }) => Server = createRequire(import.meta.url)('dynalite');

const keySchema = z.array(z.object({ AttributeName: z.string(), KeyType: z.string() }));
const indexes = z.array(z.object({ IndexName: z.string(), KeySchema: keySchema, Projection: z.unknown() })).optional();
const tableSchema = z.object({
  KeySchema: keySchema,
  AttributeDefinitions: z.unknown(),
  GlobalSecondaryIndexes: indexes,
  LocalSecondaryIndexes: indexes,
});

const item = z.record(z.string(), z.record(z.string(), z.unknown()));
const write = z.object({ PutRequest: z.object({ Item: item }), DeleteRequest: z.object({ Key: item }) }).partial();
const inputSchema = z
  .object({
    TableName: z.string(),
    IndexName: z.string(),
    Key: item,
    Item: item,
    KeyConditionExpression: z.string(),
    ExpressionAttributeNames: z.record(z.string(), z.string()),
    ExpressionAttributeValues: item,
    RequestItems: z.record(z.string(), z.union([z.array(write), z.object({ Keys: z.array(item) })])),
  })
  .partial();
type Input = z.infer<typeof inputSchema>;
type Item = z.infer<typeof item>;

const errorSchema = z.object({ __type: z.string(), message: z.string().default('') });

export async function startDynamoDb(account: Account, cleanup: AsyncDisposableStack): Promise<Service> {
  const server = dynalite({ createTableMs: 0 });
  const connections = new Pool(await listen(server));
  cleanup.defer(() => close(server));
  cleanup.defer(() => connections.destroy());

  async function send(operation: string, body: string): Promise<unknown> {
    const response = await connections.request({
      path: '/',
      method: 'POST',
      headers: {
        'content-type': 'application/x-amz-json-1.0',
        'x-amz-target': `DynamoDB_20120810.${operation}`,
        'x-amz-date': '20260101T000000Z',
        authorization: 'AWS4-HMAC-SHA256 Credential=local, SignedHeaders=host, Signature=none',
      },
      body,
    });
    if (response.statusCode === 200) return response.body.json();
    const { __type, message } = errorSchema.parse(await response.body.json());
    throw new AwsError(__type.replace(/.*#/, ''), message, response.statusCode);
  }

  const tables = ['AWS::DynamoDB::Table', 'AWS::DynamoDB::GlobalTable'].flatMap((type) =>
    account.stack.resources(type, tableSchema),
  );
  for (const { name, properties } of tables) {
    await send('CreateTable', JSON.stringify({ ...properties, TableName: name, BillingMode: 'PAY_PER_REQUEST' }));
    let description = '';
    while (!description.includes('"TableStatus":"ACTIVE"')) {
      description = JSON.stringify(await send('DescribeTable', JSON.stringify({ TableName: name })));
    }
  }

  function need(operation: string, tableName: string, items: Item[], indexName?: string): Need {
    const table = tables.find(({ name }) => name === tableName)?.properties;
    const index = table?.GlobalSecondaryIndexes?.find(({ IndexName }) => IndexName === indexName);
    const partitionKey = (index ?? table)?.KeySchema.find(({ KeyType }) => KeyType === 'HASH')?.AttributeName ?? '';
    const leadingKeys = items.flatMap((attributes) => Object.values(attributes[partitionKey] ?? {}).map(String));
    return {
      action: `dynamodb:${operation}`,
      resource: arn('dynamodb', `table/${tableName}${indexName ? `/index/${indexName}` : ''}`),
      context: { 'dynamodb:LeadingKeys': leadingKeys },
    };
  }

  return async (request, caller) => {
    const operation = operationOf(request);
    const body = request.body.toString();
    const input = parseInput(inputSchema, JSON.parse(body), 'ValidationException');
    const needs = input.RequestItems
      ? Object.entries(input.RequestItems).map(([table, batch]) =>
          need(
            operation,
            table,
            'Keys' in batch ? batch.Keys : batch.map((one) => one.PutRequest?.Item ?? one.DeleteRequest?.Key ?? {}),
          ),
        )
      : [need(operation, input.TableName ?? '*', [input.Key ?? input.Item ?? equalities(input)], input.IndexName)];
    const call = { service: 'dynamodb', operation, resource: needs[0]?.resource ?? '*', needs };
    const output = await account.perform(caller, call, () => send(operation, body));
    return jsonReply(200, output, 'application/x-amz-json-1.0');
  };
}

/** The attributes that a query's key condition fixes, the partition key among them. */
function equalities(input: Input): Item {
  const comparisons = [...(input.KeyConditionExpression ?? '').matchAll(/([#:\w]+)\s*=\s*([#:\w]+)/g)];
  return Object.fromEntries(
    comparisons.map(([, left = '', right = '']) => {
      const [name, value] = left.startsWith(':') ? [right, left] : [left, right];
      return [input.ExpressionAttributeNames?.[name] ?? name, input.ExpressionAttributeValues?.[value] ?? {}];
    }),
  );
}
