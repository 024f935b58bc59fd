import { readFileSync } from 'node:fs';
import { buildClientSchema, type GraphQLSchema } from 'graphql';

let built: GraphQLSchema | undefined;

/** GitHub's published schema. It is large, so it is read at the first call and never checked. */
export function publishedSchema(): GraphQLSchema {
  // Importing the package would build a second copy, for its own validator.
  const file = new URL('schema.json', import.meta.resolve('@octokit/graphql-schema'));
  built ??= buildClientSchema(JSON.parse(readFileSync(file, 'utf8')), { assumeValid: true });
  return built;
}
