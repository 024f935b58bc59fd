import { Aws } from 'aws-cdk-lib';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';

/** Claude alone. An inference profile may send a request to any of its regions, so the region is left open. */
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
