import type { Server } from 'node:http';
import { createRequire } from 'node:module';
import { Pool } from 'undici';
import * as z from 'zod';
import { close, jsonReply, listen } from '../../http.ts';
import type { Account } from '../account/account.ts';
import { arn } from '../account/names.ts';
import { AwsError } from '../errors.ts';
import { operationOf, parseInput, type Service, unsupported } from '../protocols.ts';
import { notPlayed } from '../stack/intrinsics.ts';

// dynalite ships no types.
const dynalite: (options: { createTableMs: number }) => Server = createRequire(import.meta.url)('dynalite');

const OPERATIONS = ['GetItem', 'PutItem', 'UpdateItem', 'DeleteItem', 'Query', 'Scan'];

const tableSchema = z.object({
  KeySchema: z.array(z.object({ AttributeName: z.string(), KeyType: z.string() })),
  AttributeDefinitions: z.unknown(),
  GlobalSecondaryIndexes: notPlayed,
  LocalSecondaryIndexes: notPlayed,
});

const item = z.record(z.string(), z.record(z.string(), z.unknown()));
const inputSchema = z.object({
  TableName: z.string(),
  Key: item.optional(),
  Item: item.optional(),
  KeyConditionExpression: z.string().default(''),
  ExpressionAttributeValues: item.default({}),
});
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

  const tables = account.stack.resources('AWS::DynamoDB::Table', tableSchema);
  for (const { name, properties } of tables) {
    await send('CreateTable', JSON.stringify({ ...properties, TableName: name, BillingMode: 'PAY_PER_REQUEST' }));
    let description = '';
    while (!description.includes('"TableStatus":"ACTIVE"')) {
      description = JSON.stringify(await send('DescribeTable', JSON.stringify({ TableName: name })));
    }
  }

  /** The value of the partition key that a call is about. A scan has none. */
  function leadingKeys(input: z.infer<typeof inputSchema>): string[] {
    const table = tables.find(({ name }) => name === input.TableName)?.properties;
    const partitionKey = table?.KeySchema.find(({ KeyType }) => KeyType === 'HASH')?.AttributeName ?? '';
    const placeholder = new RegExp(`^${partitionKey} = (:\\w+)`).exec(input.KeyConditionExpression)?.[1];
    if (input.KeyConditionExpression && !placeholder) {
      throw unsupported(`a key condition that does not start with "${partitionKey} = :value"`);
    }
    const key = placeholder ? input.ExpressionAttributeValues[placeholder] : (input.Key ?? input.Item)?.[partitionKey];
    return Object.values(key ?? {}).map(String);
  }

  return async (request, caller) => {
    const operation = operationOf(request);
    if (!OPERATIONS.includes(operation)) throw unsupported(`dynamodb:${operation}`);
    const body = request.body.toString();
    const input = parseInput(inputSchema, JSON.parse(body), 'ValidationException');
    const resource = arn('dynamodb', `table/${input.TableName}`);
    const context = { 'dynamodb:LeadingKeys': leadingKeys(input) };
    const call = {
      service: 'dynamodb',
      operation,
      resource,
      needs: [{ action: `dynamodb:${operation}`, resource, context }],
    };
    const output = await account.perform(caller, call, () => send(operation, body));
    return jsonReply(200, output, 'application/x-amz-json-1.0');
  };
}
