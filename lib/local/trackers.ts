import { buildSchema, graphql } from 'graphql';
import type { TrackerAccess } from '../tickets/access.ts';
import { jsonReply, type Reply, type Request, startServer } from './http.ts';

const CLOUD_ID = '0f8fad5b-d9cb-469f-a165-70867728950e';
const TOKENS = {
  jiraEmail: 'assay@example.com',
  jiraToken: 'stand-in-jira',
  linearToken: 'stand-in-linear',
  shortcutToken: 'stand-in-shortcut',
};
const JIRA_ISSUE = /^(?:\/ex\/jira\/([^/]+))?\/rest\/api\/([23])\/issue\/([^/]+)$/;
const LINEAR_SCHEMA = buildSchema(`
  type Issue { identifier: String!, title: String!, description: String, url: String! }
  type Query { issue(id: String!): Issue! }
`);

type Tracker = 'jira' | 'linear' | 'shortcut';

export interface StoredTicket {
  title: string;
  body?: string;
  /** Jira only: the description as a document, in place of one paragraph of `body`. */
  adf?: unknown;
  /** Shortcut only. */
  tasks?: { description: string; complete: boolean }[];
}

/** Tickets by id: `ENG-1`, or `sc-1` for Shortcut. */
export interface TrackersOptions extends Partial<Record<Tracker, Record<string, StoredTicket>>> {
  /** Which kind of token Jira takes. A scoped one works only at the gateway, and a personal one is Data Center's. */
  jiraToken?: 'classic' | 'scoped' | 'personal';
}

const documentOf = (text: string) => ({
  type: 'doc',
  version: 1,
  content: [{ type: 'paragraph', content: [{ type: 'text', text }] }],
});

function jira({ method, path, headers }: Request, { jira = {}, jiraToken = 'classic' }: TrackersOptions): Reply {
  if (path === '/_edge/tenant_info' && jiraToken !== 'personal') return jsonReply(200, { cloudId: CLOUD_ID });
  const [, cloudId, version, key = ''] = JIRA_ISSUE.exec(path) ?? [];
  const basic = `Basic ${Buffer.from(`${TOKENS.jiraEmail}:${TOKENS.jiraToken}`).toString('base64')}`;
  const signedIn =
    jiraToken === 'personal'
      ? headers.authorization === `Bearer ${TOKENS.jiraToken}` && version === '2' && !cloudId
      : headers.authorization === basic && (cloudId ? cloudId === CLOUD_ID : jiraToken === 'classic');
  if (cloudId && !signedIn) return jsonReply(401, { code: 401, message: 'Unauthorized' });
  const ticket = method === 'GET' && signedIn ? jira[key] : undefined;
  if (!ticket) return jsonReply(404, { errorMessages: ['The issue is absent or forbidden.'], errors: {} });
  const description = version === '2' ? ticket.body : (ticket.adf ?? (ticket.body && documentOf(ticket.body)));
  return jsonReply(200, { key, fields: { summary: ticket.title, description: description ?? null } });
}

async function linear({ method, headers, body }: Request, { linear = {} }: TrackersOptions): Promise<Reply> {
  const refuse = (message: string, code: string) => jsonReply(400, { errors: [{ message, extensions: { code } }] });
  if (method !== 'POST' || headers['content-type'] !== 'application/json') return refuse('Post JSON.', 'BAD_REQUEST');
  if (headers.authorization !== TOKENS.linearToken) return refuse('Authentication required', 'AUTHENTICATION_ERROR');
  const issue = ({ id }: { id: string }) => {
    const ticket = linear[id];
    if (!ticket) throw new Error('Entity not found: Issue');
    return { identifier: id, title: ticket.title, description: ticket.body, url: `https://linear.example/issue/${id}` };
  };
  const { query: source, variables: variableValues } = JSON.parse(body.toString());
  const result = await graphql({ schema: LINEAR_SCHEMA, source, variableValues, rootValue: { issue } });
  return jsonReply('data' in result ? 200 : 400, result);
}

function shortcut({ method, path, headers }: Request, { shortcut = {} }: TrackersOptions): Reply {
  if (headers['shortcut-token'] !== TOKENS.shortcutToken) return jsonReply(401, { message: 'Unauthorized' });
  const number = /^\/api\/v3\/stories\/(\d+)$/.exec(path)?.[1];
  const story = method === 'GET' ? shortcut[`sc-${number}`] : undefined;
  if (!story) return jsonReply(404, { message: 'Resource not found.' });
  const { title: name, body: description = '', tasks = [] } = story;
  return jsonReply(200, {
    id: Number(number),
    name,
    description,
    tasks,
    app_url: `https://shortcut.example/${number}`,
  });
}

/** Jira, Linear and Shortcut on one loopback port. Each refuses a request that is not signed in its own way. */
export async function startTrackers(options: TrackersOptions = {}) {
  const requests: { method: string; path: string }[] = [];
  const faults = new Map<Tracker, { reply: Reply | 'silence'; times: number }>();
  const { url, stop } = await startServer(async (request) => {
    const { method, path } = request;
    requests.push({ method, path });
    const tracker = path === '/graphql' ? 'linear' : path.startsWith('/api/') ? 'shortcut' : 'jira';
    const fault = faults.get(tracker);
    if (!fault || fault.times-- <= 0) return { jira, linear, shortcut }[tracker](request, options);
    return fault.reply === 'silence' ? new Promise<Reply>(() => {}) : fault.reply;
  });
  const jiraAccess = options.jiraToken === 'personal' ? { jiraEmail: undefined } : { jiraGatewayUrl: url };
  return {
    url,
    /** The addresses and tokens that the stand-in accepts. */
    access: { ...TOKENS, ...jiraAccess, jiraUrl: url, linearUrl: url, shortcutUrl: url } satisfies TrackerAccess,
    requests,
    /** Gives this answer to the tracker's next `times` requests. `'silence'` never answers. */
    fail: (tracker: Tracker, reply: Reply | 'silence', times = Infinity) => void faults.set(tracker, { reply, times }),
    close: stop,
  };
}
