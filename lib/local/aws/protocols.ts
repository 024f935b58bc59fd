import * as z from 'zod';
import { jsonReply, type Reply, type Request, signatureScope, xmlFields, xmlReply } from '../http.ts';
import type { Account, Caller } from './account/account.ts';
import { AwsError } from './errors.ts';

export type Service = (request: Request, caller: Caller) => Promise<Reply>;
export type Operations = Record<string, (input: unknown, caller: Caller) => Promise<unknown>>;
type QueryOperations = Record<string, (form: URLSearchParams, callerId: string) => string>;

const AWS_JSON = 'application/x-amz-json-1.1';

/** Routes by the scope of a request's signature. An unsigned request is taken to be for S3. */
export function router(account: Account, services: Record<string, Service>) {
  return async (request: Request): Promise<Reply> => {
    const { key, service: name = 's3' } = signatureScope(request.headers.authorization);
    try {
      const id = key ? account.callerOfKey(key) : 'anonymous';
      if (!id) {
        const code = name === 's3' ? 'InvalidAccessKeyId' : 'UnrecognizedClientException';
        throw new AwsError(code, 'The security token included in the request is invalid.', 403);
      }
      const service = services[name];
      if (!service) throw unsupported(`the service ${name}`);
      return await service(request, { id, signal: request.signal });
    } catch (error) {
      if (!(error instanceof AwsError)) throw error;
      const xml = `<Error>${xmlFields({ Code: error.name, Message: error.message })}</Error>`;
      if (name === 's3') return xmlReply(error.status, xml);
      if (['cloudformation', 'iam', 'sts'].includes(name))
        return xmlReply(error.status, `<ErrorResponse>${xml}</ErrorResponse>`);
      return jsonReply(error.status, { __type: error.name, message: error.message }, AWS_JSON);
    }
  };
}

export function unsupported(what: string): AwsError {
  return new AwsError('UnknownOperationException', `The AWS stand-in does not provide ${what}.`);
}

export function operationOf(request: Request): string {
  return String(request.headers['x-amz-target']).split('.')[1] ?? '';
}

export function jsonService(operations: Operations): Service {
  return async (request, caller) => {
    const operation = operations[operationOf(request)];
    if (!operation) throw unsupported(String(request.headers['x-amz-target']));
    return jsonReply(200, await operation(JSON.parse(request.body.toString()), caller), AWS_JSON);
  };
}

/** The protocol of CloudFormation, IAM and STS: a form comes in, and XML goes out. */
export function queryService(account: Account, service: string, operations: QueryOperations): Service {
  return async (request, caller) => {
    const form = new URLSearchParams(request.body.toString());
    const operation = form.get('Action') ?? '';
    const answer = operations[operation];
    if (!answer) throw unsupported(`${service}:${operation}`);
    const result = await account.perform(caller, { service, operation, resource: '*' }, () => answer(form, caller.id));
    return xmlReply(
      200,
      `<${operation}Response><${operation}Result>${result}</${operation}Result></${operation}Response>`,
    );
  };
}

/** Parses a call's input, or refuses it with the service's own code for a bad parameter. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown, code: string): z.output<Schema> {
  const parsed = schema.safeParse(input);
  if (!parsed.success) throw new AwsError(code, z.prettifyError(parsed.error));
  return parsed.data;
}

export function epochSeconds(date: Date | undefined): number | undefined {
  return date && date.getTime() / 1000;
}
