import * as z from 'zod';
import type { Thread } from '../../findings/context.ts';
import type { Finding } from '../../findings/finding.ts';
import { readMarker } from '../../report/comments/markers.ts';
import { at, type GitHub, PAGE_INFO, pageOf } from '../client/client.ts';
import { AUTHOR, Author } from '../people.ts';
import { nameOf, PULL, type PullRef, pullQuery, pullVariables } from '../refs.ts';

export interface ThreadComment {
  /** The node id. */
  id: string;
  url: string;
  /** Null for a deleted account. */
  author: string | null;
  body: string;
  /** Assay wrote it: it is by our login and has a marker. A person whose token Assay uses writes comments too. */
  ours: boolean;
  /** The key of its `reply` marker, if it is ours. */
  replyKey?: string;
}

export interface ReviewThread {
  id: string;
  url: string;
  path: string;
  /** Null if it is outdated, or about the whole file. */
  line: number | null;
  outdated: boolean;
  resolved: boolean;
  resolvedBy: string | null;
  /** The id of the finding, if Assay started the thread. */
  finding?: string;
  /** Whether its first comment has any. */
  hasReactions: boolean;
  /** Oldest first, and never empty. */
  comments: ThreadComment[];
}

const COMMENT = `nodes { id url body state ${AUTHOR} } ${PAGE_INFO}`;
const Comments = pageOf(
  z.object({
    id: z.string(),
    url: z.string(),
    body: z.string(),
    state: z.string(),
    author: Author,
  }),
);

// GitHub charges for the shape of a query. With the reactions of all 30 comments this could cost 31 points, not 3.
const THREADS = pullQuery(`reviewThreads(first: 100, after: $cursor) {
  nodes {
    id path line isOutdated isResolved resolvedBy { login }
    comments(first: 30) { ${COMMENT} }
    opening: comments(first: 1) { nodes { reactions { totalCount } } }
  }
  ${PAGE_INFO}
}`);
const RawThread = z.object({
  id: z.string(),
  path: z.string(),
  line: z.number().nullable(),
  isOutdated: z.boolean(),
  isResolved: z.boolean(),
  resolvedBy: at('login', z.string().optional()),
  comments: Comments,
  opening: at('nodes.0.reactions.totalCount', z.number().default(0)),
});

const MORE_COMMENTS = `query($id: ID!, $cursor: String) {
  node(id: $id) { ... on PullRequestReviewThread { comments(first: 100, after: $cursor) { ${COMMENT} } } }
}`;

async function commentsOf(github: GitHub, { id, comments }: z.infer<typeof RawThread>): Promise<ThreadComment[]> {
  const me = await github.login();
  const { hasNextPage, endCursor: cursor } = comments.pageInfo;
  const call = { what: 'read a long thread', answer: at('node.comments', Comments) };
  const more = hasNextPage ? await github.graphqlPages(MORE_COMMENTS, { id, cursor }, call) : [];
  // The comments of a pending review are shown to their author, and to nobody else.
  const visible = [...comments.nodes, ...more].filter(({ state }) => state !== 'PENDING');
  return visible.map(({ id, url, author, body }) => {
    const replyKey = author === me ? readMarker(body, 'reply') : undefined;
    const ours = replyKey !== undefined || (author === me && readMarker(body, 'finding') !== undefined);
    return { id, url, author, body, ours, replyKey };
  });
}

/** Every review thread with all its comments. */
export async function readThreads(github: GitHub, pull: PullRef): Promise<ReviewThread[]> {
  const call = { what: `read the threads of ${nameOf(pull)}`, answer: at(`${PULL}.reviewThreads`, pageOf(RawThread)) };
  const threads: ReviewThread[] = [];
  for (const raw of await github.graphqlPages(THREADS, pullVariables(pull), call)) {
    const comments = await commentsOf(github, raw);
    const [first] = comments;
    if (!first) continue;
    threads.push({
      id: raw.id,
      url: first.url,
      path: raw.path,
      line: raw.line,
      outdated: raw.isOutdated,
      resolved: raw.isResolved,
      resolvedBy: raw.resolvedBy ?? null,
      finding: first.ours ? readMarker(first.body, 'finding') : undefined,
      hasReactions: raw.opening > 0,
      comments,
    });
  }
  return threads;
}

/** A thread as the engine takes it. */
export const engineThread = ({ id, path, line, resolved, comments }: ReviewThread): Thread => ({
  id,
  path,
  line,
  open: !resolved && !comments.some(({ ours }) => ours),
  comments: comments.map(({ author, body, ours }) =>
    ours
      ? { author: 'Assay', body: body.replace(/^<!--.*?-->\s*/, '') }
      : { author: author ?? 'a deleted account', body },
  ),
});

/** The threads that people and other bots started, for `ReviewContext.threads`. */
export const othersThreads = (threads: ReviewThread[]): Thread[] =>
  threads.filter(({ finding }) => finding === undefined).map(engineThread);

/** Which findings have a thread and where every thread is, as the options of `summaryComment` want it. */
export const threadLinks = (threads: ReviewThread[]) => ({
  inline: threads.flatMap(({ finding, url }) => (finding === undefined ? [] : [{ id: finding, url }])),
  threadUrls: Object.fromEntries(threads.map(({ id, url }) => [id, url])),
});

export function withoutThread(findings: Finding[], threads: ReviewThread[]): Finding[] {
  const posted = new Set(threads.map(({ finding }) => finding));
  return findings.filter(({ id }) => !posted.has(id));
}
