import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import { HttpApi, HttpMethod, HttpStage, LogGroupLogDestination } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { vendedLogGroup } from '../aws/logs.ts';
import { acknowledge } from './acknowledge.ts';
import { createFunction } from './functions.ts';

/** GitHub waits no longer for an answer. */
const WEBHOOK_SECONDS = 10;
const LOGGED = [
  'requestId',
  'requestTime',
  'identity.sourceIp',
  'status',
  'responseLatency',
  'integrationErrorMessage',
];

/** The public end. It holds the webhook secret and may start executions, nothing more. */
export function createWebhook(
  scope: Construct,
  secret: ISecret,
  machine: IStateMachine,
  environment: Record<string, string>,
): { url: string; api: HttpApi } {
  const handler = createFunction(scope, 'webhook', WEBHOOK_SECONDS, {
    ...environment,
    ASSAY_WEBHOOK_SECRET: secret.secretArn,
    ASSAY_MACHINE: machine.stateMachineArn,
  });
  secret.grantRead(handler);
  machine.grantStartExecution(handler);

  const httpApi = new HttpApi(scope, 'Api', { createDefaultStage: false });
  const integration = new HttpLambdaIntegration('Webhook', handler);
  httpApi.addRoutes({ path: '/webhook', methods: [HttpMethod.POST], integration });
  acknowledge(httpApi, { APIG4: 'GitHub signs each delivery, and the function checks the signature first.' });
  new HttpStage(scope, 'Stage', {
    httpApi,
    autoDeploy: true,
    throttle: { rateLimit: 100, burstLimit: 500 },
    accessLogSettings: {
      destination: new LogGroupLogDestination(vendedLogGroup(scope, 'apigateway', 'AccessLogs')),
      format: AccessLogFormat.custom(JSON.stringify(Object.fromEntries(LOGGED.map((key) => [key, `$context.${key}`])))),
    },
  });
  return { url: `${httpApi.apiEndpoint}/webhook`, api: httpApi };
}
