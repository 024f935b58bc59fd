import { RemovalPolicy, Stack } from 'aws-cdk-lib';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import { LogLevel, type LogOptions } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';

const TERMS = { retention: RetentionDays.ONE_MONTH, removalPolicy: RemovalPolicy.DESTROY };

export const logGroup = (scope: Construct): LogGroup => new LogGroup(scope, 'Logs', TERMS);

/**
 * For a log that an AWS service delivers. Each one outside `/aws/vendedlogs/` is added to a policy that the whole
 * account shares, and once that has 5,120 characters no stack which adds another can be deployed.
 */
export const vendedLogGroup = (scope: Construct, service: string, id = 'Logs'): LogGroup =>
  new LogGroup(scope, id, {
    ...TERMS,
    logGroupName: `/aws/vendedlogs/${service}/${Stack.of(scope).stackName}-${scope.node.addr.slice(-8)}`,
  });

export const machineLogs = (scope: Construct): LogOptions => ({
  destination: vendedLogGroup(scope, 'states'),
  level: LogLevel.ALL,
  includeExecutionData: false,
});
