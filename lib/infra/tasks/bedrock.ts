import { Aws } from 'aws-cdk-lib';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';

/**
 * Claude alone. An inference profile may send a request to any of its regions, and the global one names none, so the
 * region is left open. The role may buy nothing in the Marketplace: `assay setup` makes the account's first call.
 */
export function grantBedrock(grantee: IGrantable): void {
  Grant.addToPrincipal({
    grantee,
    actions: ['bedrock:InvokeModelWithResponseStream'],
    resourceArns: [
      `arn:${Aws.PARTITION}:bedrock:*::foundation-model/anthropic.*`,
      `arn:${Aws.PARTITION}:bedrock:*:${Aws.ACCOUNT_ID}:inference-profile/*.anthropic.*`,
    ],
  });
}
