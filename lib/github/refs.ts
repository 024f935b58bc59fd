export interface RepoRef {
  owner: string;
  repo: string;
}

export interface PullRef extends RepoRef {
  number: number;
}

export const nameOf = ({ owner, repo, number }: PullRef): string => `${owner}/${repo}#${number}`;

/** The pull request that an address names, on any of its tabs, and the origin that it is on. */
export function parsePullUrl(text: string): (PullRef & { origin: string }) | undefined {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const [, owner, repo, number] =
    /^\/([\w-]+)\/([\w.-]+)\/pull\/([1-9]\d{0,8})(?:\/|$)/.exec(url?.pathname ?? '') ?? [];
  if (!url || !/^https?:$/.test(url.protocol) || !owner || !repo) return undefined;
  return { origin: url.origin, owner, repo, number: Number(number) };
}

/** The variables of a `pullQuery`. */
export const pullVariables = ({ owner, repo, number }: PullRef) => ({ owner, repo, number });

/** Where the fields of a `pullQuery` are in its answer. */
export const PULL = 'repository.pullRequest';

/** With `kind` it reads an issue, whose fields are then at the same place. */
export function pullQuery(fields: string, kind: 'pullRequest' | 'issue' = 'pullRequest'): string {
  const cursor = fields.includes('$cursor') ? ', $cursor: String' : '';
  return `query($owner: String!, $repo: String!, $number: Int!${cursor}) {
    repository(owner: $owner, name: $repo) { pullRequest: ${kind}(number: $number) { ${fields} } }
  }`;
}

/** A mutation whose one variable is `input`. */
export function mutation(name: string, fields = 'clientMutationId'): string {
  const input = `${name.charAt(0).toUpperCase()}${name.slice(1)}Input`;
  return `mutation($input: ${input}!) { ${name}(input: $input) { ${fields} } }`;
}
