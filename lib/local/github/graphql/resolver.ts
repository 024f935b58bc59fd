import { type GraphQLFieldResolver, getNamedType } from 'graphql';
import { Unmodelled } from '../errors.ts';
import { isConnection, page } from './paging.ts';

type Values = Record<string, unknown>;

/** Passes on the values, and strikes from `unread` each one that is read. */
function watched(values: Values, unread: Set<string>): Values {
  return new Proxy(values, {
    get(target, key: string) {
      unread.delete(key);
      return target[key];
    },
  });
}

/**
 * A view holds its fields as values or as functions of their arguments, and a connection as a plain list. A mutation
 * gets its `input`. A field that the view lacks is an error, and so is an argument that nothing looked at.
 */
export const resolveField: GraphQLFieldResolver<Values, unknown, Values> = async (view, values, _context, info) => {
  const name = `${info.parentType.name}.${info.fieldName}`;
  if (!(info.fieldName in view)) throw new Unmodelled(`the field ${name}`);

  const mutation = info.parentType.name === 'Mutation';
  const input = mutation ? (values.input as Values) : values;
  const given = mutation ? Object.keys(input) : info.fieldNodes[0]?.arguments?.map((argument) => argument.name.value);
  const unread = new Set(given);
  const args = watched(input, unread);

  const field = view[info.fieldName];
  let result: unknown = typeof field === 'function' ? await field(args) : field;
  if (mutation) result = { ...(result as Values), clientMutationId: args.clientMutationId };
  if (result && isConnection(getNamedType(info.returnType))) result = page(result as unknown[], args);
  if (result && unread.size > 0) throw new Unmodelled(`the argument ${[...unread].join(', ')} of ${name}`);
  return result;
};
