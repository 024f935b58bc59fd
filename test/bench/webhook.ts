import { createHmac, randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { createServer } from 'node:http';
import examples from '@octokit/webhooks-examples' with { type: 'json' };
import { LambdaInstance } from '../../lib/local/aws/lambda/instance.ts';
import { close, jsonReply, listen, serve } from '../../lib/local/http.ts';

const BUNDLE = new URL('../../dist/lambdas/webhook/index.mjs', import.meta.url).pathname;
const SECRET = 'dummy';
const WARM_UP = 50;
const DELIVERIES = 1000;

/** The built handler on signed `pull_request` deliveries. Step Functions is on loopback, and answers at once. */
export async function timeWebhook() {
  const aws = createServer();
  serve(aws, async () => jsonReply(200, { SecretString: SECRET, executionArn: 'arn', startDate: 0 }));
  const env = {
    ...{ AWS_ENDPOINT_URL: await listen(aws), AWS_REGION: 'us-east-1', AWS_EC2_METADATA_DISABLED: 'true' },
    ...{ AWS_ACCESS_KEY_ID: 'dummy', AWS_SECRET_ACCESS_KEY: 'dummy' },
    ...{ ASSAY_SETTINGS: '{}', ASSAY_WEBHOOK_SECRET: 'secret', ASSAY_MACHINE: 'machine' },
  };
  const instance = new LambdaInstance(BUNDLE, 'handler', env, () => {});
  await instance.loaded;
  const opened = examples
    .find(({ name }) => name === 'pull_request')
    .examples.find(({ action }) => action === 'opened');
  const body = JSON.stringify({ ...opened, installation: { id: 1 } });
  const signature = `sha256=${createHmac('sha256', SECRET).update(body).digest('hex')}`;

  const times = [];
  for (let count = 0; count < WARM_UP + DELIVERIES; count++) {
    const headers = {
      'x-github-event': 'pull_request',
      'x-github-delivery': randomUUID(),
      'x-hub-signature-256': signature,
    };
    const invocation = { payload: JSON.stringify({ headers, body }), context: {}, deadline: Date.now() + 10_000 };
    const startedAt = performance.now();
    const outcome = await instance.run(invocation);
    times.push(performance.now() - startedAt);
    if (!outcome.result?.includes('"statusCode":202')) throw new Error(JSON.stringify(outcome));
  }
  await Promise.all([instance.end('Done', ''), close(aws)]);
  const sorted = times.slice(WARM_UP).sort((a, b) => a - b);
  return { p99Ms: sorted[DELIVERIES * 0.99 - 1], bytes: statSync(BUNDLE).size };
}
