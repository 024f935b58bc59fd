import { isUtf8 } from 'node:buffer';
import { randomUUID } from 'node:crypto';
import type { APIGatewayProxyEventV2 } from 'aws-lambda';
import * as z from 'zod';
import { jsonReply, type Reply, type Request } from '../../http.ts';
import type { Account } from '../account/account.ts';
import { ACCOUNT } from '../account/names.ts';
import { AwsError } from '../errors.ts';
import type { Lambdas } from './lambdas.ts';

const routeSchema = z.object({
  ApiId: z.string(),
  RouteKey: z.string().regex(/^(GET|POST) [\w/-]+$/, 'only a fixed method and path are supported'),
  Target: z.string(),
  AuthorizationType: z.literal('NONE').optional(),
});
const integrationSchema = z.object({
  IntegrationUri: z.string(),
  PayloadFormatVersion: z.literal('2.0'),
  TimeoutInMillis: z.number().default(30_000),
});
const responseSchema = z.object({
  statusCode: z.number(),
  headers: z.record(z.string(), z.coerce.string()).default({}),
  body: z.string().default(''),
  isBase64Encoded: z.literal(false).optional(),
});

/** API Gateway's HTTP API, with Lambda integrations in payload format 2.0. */
export function httpApi(account: Account, lambdas: Lambdas) {
  const integrations = account.stack.resources('AWS::ApiGatewayV2::Integration', integrationSchema);
  const routes = account.stack.resources('AWS::ApiGatewayV2::Route', routeSchema).map(({ properties }) => ({
    ...properties,
    integration: integrations.find(({ ref }) => properties.Target === `integrations/${ref}`)?.properties,
  }));
  let requests = 0;

  return async (request: Request): Promise<Reply> => {
    const route = routes.find(({ RouteKey }) => RouteKey === `${request.method} ${request.path}`);
    if (!route?.integration) return jsonReply(404, { message: 'Not Found' });
    const { IntegrationUri, TimeoutInMillis } = route.integration;
    // The real gateway decides by content type. Encoding every second body too exposes a handler that assumes either.
    const encoded = requests++ % 2 === 1 || !isUtf8(request.body);
    const event = toEvent(request, route, encoded);

    let timer: NodeJS.Timeout | undefined;
    const expiry = new Promise<Reply>((resolve) => {
      timer = account.timeout(TimeoutInMillis / 1000, () =>
        resolve(jsonReply(503, { message: 'Service Unavailable' })),
      );
    });
    const invocation = lambdas
      .invoke(IntegrationUri, event, account.caller('apigateway.amazonaws.com'))
      .then(toReply)
      .catch(toFailure);
    return Promise.race([invocation, expiry]).finally(() => clearTimeout(timer));
  };
}

function toEvent(request: Request, route: z.infer<typeof routeSchema>, encoded: boolean): APIGatewayProxyEventV2 {
  const { method, path, rawQuery, body } = request;
  const headers = Object.fromEntries(Object.entries(request.headers).map(([name, value]) => [name, String(value)]));
  return {
    version: '2.0',
    routeKey: route.RouteKey,
    rawPath: path,
    rawQueryString: rawQuery,
    headers,
    requestContext: {
      accountId: ACCOUNT,
      apiId: route.ApiId,
      domainName: headers.host ?? '',
      domainPrefix: route.ApiId,
      http: { method, path, protocol: 'HTTP/1.1', sourceIp: '127.0.0.1', userAgent: headers['user-agent'] ?? '' },
      requestId: randomUUID(),
      routeKey: route.RouteKey,
      stage: '$default',
      time: new Date().toUTCString(),
      timeEpoch: Date.now(),
    },
    ...(body.length > 0 && { body: body.toString(encoded ? 'base64' : 'utf8') }),
    isBase64Encoded: encoded && body.length > 0,
  };
}

function toReply(result: unknown): Reply {
  const { statusCode, headers, body } = responseSchema.parse(result);
  return { status: statusCode, headers, body };
}

function toFailure(error: unknown): Reply {
  if (error instanceof AwsError && error.status === 413) return jsonReply(413, { message: 'Request Entity Too Large' });
  if (error instanceof AwsError && error.status === 429) return jsonReply(503, { message: 'Service Unavailable' });
  return jsonReply(500, { message: 'Internal Server Error' });
}
