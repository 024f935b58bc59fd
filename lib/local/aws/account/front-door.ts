import * as z from 'zod';
import { jsonReply, type Reply, type Request, xmlFields, xmlReply } from '../../http.ts';
import { AwsError } from '../errors.ts';
import type { Account, Caller } from './account.ts';

export type Service = (request: Request, caller: Caller) => Promise<Reply>;
export type Operations = Record<string, (input: unknown, caller: Caller) => Promise<unknown>>;

const AWS_JSON = 'application/x-amz-json-1.1';

/** Routes by the scope of a request's signature, which names the key and the service. The signature is not checked. */
export function frontDoor(account: Account, services: Record<string, Service>) {
  return async (request: Request): Promise<Reply> => {
    const scope =
      /Credential=([^,\s]+)/.exec(request.headers.authorization ?? '')?.[1] ??
      new URLSearchParams(request.rawQuery).get('X-Amz-Credential');
    const [key = '', , , name = 's3'] = scope?.split('/') ?? [];
    try {
      const id = scope ? account.callerOfKey(key) : 'anonymous';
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

/** Parses a call's input, or refuses it with the service's own code for a bad parameter. */
export function parseInput<Schema extends z.ZodType>(schema: Schema, input: unknown, code: string): z.output<Schema> {
  const parsed = schema.safeParse(input);
  if (!parsed.success) throw new AwsError(code, z.prettifyError(parsed.error));
  return parsed.data;
}

export function epochSeconds(date: Date | undefined): number | undefined {
  return date && date.getTime() / 1000;
}
