import { DynamoDBClient } from '@aws-sdk/client-dynamodb';
import { DynamoDBDocumentClient, paginateScan } from '@aws-sdk/lib-dynamodb';
import { GRANT_PREFIX, WAITLIST_KEY } from '../../lib/store/layout.ts';

/** What the table of an idle deployment still holds for some run. */
export async function leftInTable(aws) {
  const client = DynamoDBDocumentClient.from(new DynamoDBClient(aws.clientConfig));
  const left = [];
  for await (const { Items } of paginateScan({ client }, { TableName: aws.outputs.Table })) {
    for (const { pk, run, state, holds = {} } of Items) {
      if (state?.claim) left.push(`the claim of ${state.claim.run}`);
      if (pk === WAITLIST_KEY) left.push(`the place on the waitlist of ${run}`);
      if (pk.startsWith(GRANT_PREFIX)) left.push(`a grant of ${run}`);
      left.push(...Object.keys(holds).map((hold) => `the budget hold ${hold}`));
    }
  }
  client.destroy();
  return left;
}
