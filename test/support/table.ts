import { CreateTableCommand, DynamoDBClient } from '@aws-sdk/client-dynamodb';
import dynalite from 'dynalite';
import { afterAll } from 'vitest';
import { close, listen } from '../../lib/local/http.ts';
import { openTable } from '../../lib/store/table.ts';

/** Starts a DynamoDB stand-in for the tests of a file, and gives a function that makes an empty table in it. */
export async function useTables() {
  const server = dynalite({ createTableMs: 0 });
  const credentials = { accessKeyId: 'dummy', secretAccessKey: 'dummy' };
  const config = { endpoint: await listen(server), region: 'us-east-1', credentials };
  afterAll(() => close(server));
  let tables = 0;
  return async () => {
    const TableName = `table-${tables++}`;
    await new DynamoDBClient(config).send(
      new CreateTableCommand({
        TableName,
        BillingMode: 'PAY_PER_REQUEST',
        AttributeDefinitions: ['pk', 'sk'].map((AttributeName) => ({ AttributeName, AttributeType: 'S' })),
        KeySchema: [
          { AttributeName: 'pk', KeyType: 'HASH' },
          { AttributeName: 'sk', KeyType: 'RANGE' },
        ],
      }),
    );
    return openTable(TableName, config);
  };
}
