import {
  type DocumentNode,
  execute,
  GraphQLError,
  getOperationAST,
  getVariableValues,
  Kind,
  parse,
  validate,
} from 'graphql';
import * as z from 'zod';
import { jsonReply, type Request } from '../../http.ts';
import { Refusal, Unmodelled } from '../errors.ts';
import type { Caller } from '../server/access.ts';
import { type Endpoint, jsonBody } from '../server/endpoint.ts';
import type { World } from '../world.ts';
import { mutations } from './mutations.ts';
import { checkPaging } from './paging.ts';
import { queries } from './queries.ts';
import { resolveField } from './resolver.ts';
import { publishedSchema } from './schema.ts';

const Body = z.object({
  query: z.string(),
  variables: z.record(z.string(), z.unknown()).nullish(),
});
type Body = z.infer<typeof Body>;
type Result = { data?: unknown; errors?: readonly Error[] };

const validQueries = new Set<string>();

function parsed(query: string): DocumentNode | Error {
  try {
    return parse(query);
  } catch (error) {
    return error as Error;
  }
}

async function run(world: World, caller: Caller, document: DocumentNode, body: Body): Promise<Result> {
  const { query, variables } = body;
  if (world.enterprise && /\bstack\s*\{/.test(query)) {
    return { errors: [new Error("Field 'stack' doesn't exist on type 'PullRequest'")] };
  }
  const schema = publishedSchema();
  const errors = validQueries.has(query) ? [] : validate(schema, document);
  if (errors.length > 0) return { errors };
  validQueries.add(query);

  const operation = getOperationAST(document);
  if (!operation) return { errors: [new Unmodelled('a document of several operations')] };
  const values = getVariableValues(schema, operation.variableDefinitions ?? [], variables ?? {});
  if (values.errors) return { errors: values.errors };
  checkPaging(schema, document, operation, values.coerced);

  const rootValue = (operation.operation === 'mutation' ? mutations : queries)({ world, caller });
  return execute({ schema, document, rootValue, variableValues: variables, fieldResolver: resolveField });
}

function errorJson(world: World, error: Error) {
  const cause = (error instanceof GraphQLError && error.originalError) || error;
  if (cause instanceof Unmodelled) world.unmodelled.push(cause.what);
  const place = error instanceof GraphQLError && { path: error.path, locations: error.locations };
  return { type: cause instanceof Refusal ? cause.type : undefined, ...place, message: error.message };
}

export function graphqlEndpoint(world: World, request: Request): Endpoint | undefined {
  if (request.method !== 'POST' || world.url + request.path !== world.graphqlUrl) return undefined;
  const body = Body.safeParse(jsonBody(request)).data;
  if (!body) throw new Refusal(400, 'A query attribute must be specified and must be a string.');
  const document = parsed(body.query);
  const operation = document instanceof Error ? undefined : getOperationAST(document);
  const fields = operation?.selectionSet.selections.flatMap((one) => (one.kind === Kind.FIELD ? one.name.value : []));
  const write = operation?.operation === 'mutation';
  return {
    call: { kind: 'graphql', name: fields?.join() ?? '', write, input: body.variables },
    async answer(caller) {
      if (caller.kind === 'anonymous' || caller.kind === 'app') {
        throw new Refusal(401, 'This endpoint requires you to be authenticated.');
      }
      const result: Result =
        document instanceof Error
          ? { errors: [document] }
          : await run(world, caller, document, body).catch((error: Error) => ({ errors: [error] }));
      const errors = result.errors?.map((error) => errorJson(world, error));
      return { ...jsonReply(200, { data: result.data, errors }), error: errors?.[0]?.message };
    },
  };
}
