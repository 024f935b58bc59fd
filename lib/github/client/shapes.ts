import * as z from 'zod';

export interface Page<Node> {
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

export const PAGE_INFO = 'pageInfo { hasNextPage endCursor }';

/** The nodes of a connection. GitHub gives null for a node, or for the list, that the token may not see. */
export const nodesOf = <Node>(node: z.ZodType<Node>) =>
  z
    .array(node.nullable())
    .nullable()
    .transform((nodes) => (nodes ?? []).filter((one): one is Node & {} => one !== null));

export const pageOf = <Node>(node: z.ZodType<Node>): z.ZodType<Page<Node>> =>
  z.object({
    nodes: nodesOf(node),
    pageInfo: z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullable() }),
  });

/** What lies at a dotted path in an answer. */
export const at = <Result>(path: string, schema: z.ZodType<Result>): z.ZodType<Result> =>
  z.preprocess(
    (root) => path.split('.').reduce((value, key) => (value as Record<string, unknown> | null)?.[key], root),
    schema,
  );
