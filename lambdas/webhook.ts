import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import { executionsOf } from '../lib/pipeline/executions.ts';
import { deployedSettings, variable } from '../lib/pipeline/settings.ts';
import { type Receiver, receive } from '../lib/pipeline/webhook/receive.ts';
import { secretReader } from '../lib/store/secrets.ts';
import { logged, logger } from './shared/logged.ts';

const readSecret = secretReader();
const receiver: Receiver = {
  settings: deployedSettings(),
  secret: () => readSecret(variable('ASSAY_WEBHOOK_SECRET')),
  start: executionsOf(variable('ASSAY_MACHINE')).start,
};

export const handler = logged(async ({ headers, body = '', isBase64Encoded }: APIGatewayProxyEventV2) => {
  const delivery = { headers, body: Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8') };
  const { status, message } = await receive(delivery, receiver);
  logger.info(message, { status, delivery: headers['x-github-delivery'] });
  return { statusCode: status, headers: { 'content-type': 'text/plain; charset=utf-8' }, body: `${message}\n` };
});
