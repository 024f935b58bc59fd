import { Logger } from '@aws-lambda-powertools/logger';
import { injectLambdaContext } from '@aws-lambda-powertools/logger/middleware';
import middy from '@middy/core';
import type { Context } from 'aws-lambda';
import { redact } from '../../lib/secrets/redact.ts';

export const logger = new Logger({ serviceName: 'assay' });

/** The runtime prints a thrown error with all its fields and causes, and a client's error holds the request it made. */
function withoutSecrets(error: Error): Error {
  return Object.assign(new Error(redact(error.message)), { name: error.name, stack: redact(error.stack ?? '') });
}

export const logged = <Event, Result>(handle: (event: Event, context: Context) => Promise<Result>) =>
  middy<Event, Result, Error, Context>(handle)
    .use(injectLambdaContext(logger, { resetKeys: true }))
    .onError((request) => {
      if (!request.error) return;
      request.error = withoutSecrets(request.error);
      logger.error('The function failed.', request.error);
    });
