import { Duration } from 'aws-cdk-lib';
import { Rule, Schedule } from 'aws-cdk-lib/aws-events';
import { LambdaFunction } from 'aws-cdk-lib/aws-events-targets';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { Construct } from 'constructs';
import { createAppFunction } from './functions.ts';

const EVERY_MINUTES = 5;
/** Less than the interval, so that two rounds never ask for the same delivery. */
const SECONDS = 240;

/** GitHub never sends a failed delivery again unless it is asked to. */
export function scheduleRedelivery(scope: Construct, app: ISecret, environment: Record<string, string>): IFunction {
  const handler = createAppFunction(scope, 'redeliver', SECONDS, app, environment);
  // The next round is the retry.
  handler.configureAsyncInvoke({ retryAttempts: 0 });
  new Rule(scope, 'Redelivery', {
    schedule: Schedule.rate(Duration.minutes(EVERY_MINUTES)),
    targets: [new LambdaFunction(handler)],
  });
  return handler;
}
