import {
  type DocumentNode,
  type GraphQLNamedType,
  type GraphQLSchema,
  getArgumentValues,
  getNamedType,
  isInterfaceType,
  isObjectType,
  Kind,
  type OperationDefinitionNode,
  type SelectionSetNode,
} from 'graphql';
import { Refusal } from '../errors.ts';

const MAX_PAGE = 100;
const MAX_NODES = 500_000;

interface PageArguments {
  first?: number | null;
  last?: number | null;
  after?: string | null;
}

export const isConnection = (type: GraphQLNamedType) => type.name.endsWith('Connection');

const cursorAt = (index: number) => Buffer.from(`cursor:${index}`).toString('base64');

function indexAt(cursor: string): number {
  const index = /^cursor:(\d+)$/.exec(Buffer.from(cursor, 'base64').toString())?.[1];
  if (!index) throw new Refusal(422, `\`${cursor}\` does not appear to be a valid cursor.`, 'INVALID_CURSOR_ARGUMENTS');
  return Number(index);
}

export function page(items: unknown[], { first, last, after }: PageArguments) {
  const from = after ? indexAt(after) + 1 : 0;
  const start = last ? Math.max(from, items.length - last) : from;
  const end = Math.min(items.length, start + (first ?? items.length));
  const pageInfo = { hasNextPage: end < items.length, endCursor: end > start ? cursorAt(end - 1) : null };
  return { totalCount: items.length, nodes: items.slice(start, end), pageInfo };
}

function pageSize(name: string, { first, last }: PageArguments, selections: SelectionSetNode): number {
  const size = first ?? last;
  if (first != null && last != null) {
    throw new Refusal(
      422,
      `Passing both \`first\` and \`last\` to paginate the \`${name}\` connection is not supported.`,
    );
  }
  if (size == null) {
    const onlyCounts = selections.selections.every((one) => one.kind === Kind.FIELD && one.name.value === 'totalCount');
    if (onlyCounts) return 0;
    const message = `You must provide a \`first\` or \`last\` value to properly paginate the \`${name}\` connection.`;
    throw new Refusal(422, message, 'MISSING_PAGINATION_BOUNDARIES');
  }
  if (size >= 1 && size <= MAX_PAGE) return size;
  const message = `Requesting ${size} records on the \`${name}\` connection is outside the limit of 1 to ${MAX_PAGE} records.`;
  throw new Refusal(422, message, 'EXCESSIVE_PAGINATION');
}

/** The rules that the schema cannot state. They are checked on the query, so that an empty list hides no breach. */
export function checkPaging(
  schema: GraphQLSchema,
  document: DocumentNode,
  operation: OperationDefinitionNode,
  variables: Record<string, unknown>,
): void {
  const fragments = document.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);

  function nodesIn(set: SelectionSetNode | undefined, type: GraphQLNamedType | null | undefined): number {
    let total = 0;
    for (const selection of set?.selections ?? []) {
      if (selection.kind !== Kind.FIELD) {
        const spread = selection.kind === Kind.FRAGMENT_SPREAD;
        const fragment = spread ? fragments.find(({ name }) => name.value === selection.name.value) : selection;
        const condition = fragment?.typeCondition?.name.value;
        total += nodesIn(fragment?.selectionSet, condition ? schema.getType(condition) : type);
        continue;
      }
      const field = isObjectType(type) || isInterfaceType(type) ? type.getFields()[selection.name.value] : undefined;
      if (!field || !selection.selectionSet) continue;
      const inner = getNamedType(field.type);
      const below = nodesIn(selection.selectionSet, inner);
      total += isConnection(inner)
        ? pageSize(field.name, getArgumentValues(field, selection, variables), selection.selectionSet) * (1 + below)
        : below;
    }
    return total;
  }

  const nodes = nodesIn(operation.selectionSet, schema.getRootType(operation.operation));
  if (nodes <= MAX_NODES) return;
  const message = `This query requests up to ${nodes} possible nodes which exceeds the maximum limit of ${MAX_NODES}.`;
  throw new Refusal(422, message, 'MAX_NODE_LIMIT_EXCEEDED');
}
