import { buildClientSchema, type GraphQLSchema, type IntrospectionQuery } from 'graphql';

let built: Promise<GraphQLSchema> | undefined;

/** GitHub's published schema. It is large, so it is read at the first call and never checked. */
export function publishedSchema(): Promise<GraphQLSchema> {
  built ??= import('@octokit/graphql-schema').then(({ schema }) =>
    buildClientSchema(schema.json as unknown as IntrospectionQuery, { assumeValid: true }),
  );
  return built;
}
