import { type IncomingMessage, request } from 'node:http';
import { type Sandbox, SandboxError } from '../sandbox.ts';
import type { Shipment } from '../shipment.ts';
import { bodyOf, CALLS, type Call, HOLD, type Input, MAX_MESSAGE_BYTES, type Output, PACK } from './protocol.ts';

export interface Endpoint {
  host: string;
  port: number;
  token: string;
}

/** Not `fetch`, which gives up on an answer that takes as long as an install can. */
function post(
  { host, port, token }: Endpoint,
  name: string,
  body: string | Buffer,
  signal: AbortSignal,
): Promise<IncomingMessage> {
  const headers = { authorization: `Bearer ${token}` };
  return new Promise((resolve, reject) => {
    request({ host, port, path: `/${name}`, method: 'POST', headers, agent: false, signal }, resolve)
      .on('error', (cause: NodeJS.ErrnoException) => {
        reject(new SandboxError(`The sandbox did not answer (${cause.code ?? cause.name}).`, { cause }));
      })
      .end(body);
  });
}

async function textOf(response: IncomingMessage): Promise<string> {
  const text = (await bodyOf(response, MAX_MESSAGE_BYTES)).toString();
  if (response.statusCode !== 200) throw new SandboxError(text.slice(0, 1000));
  return text;
}

/** Tells the sandbox that its reviewer is there, until `signal` aborts. Fails while it is not listening yet. */
export async function hold(endpoint: Endpoint, signal: AbortSignal): Promise<void> {
  const response = await post(endpoint, HOLD, '', signal);
  if (response.statusCode !== 200) await textOf(response);
  // If the connection breaks, the next call says so.
  response.on('error', () => {}).resume();
}

/** Sends the trees to a sandbox that is being held, and waits for its install. */
export async function connect(endpoint: Endpoint, { order, pack }: Shipment, lifetime: AbortSignal): Promise<Sandbox> {
  async function call<Name extends Call>(name: Name, input: Input<Name>, signal = lifetime): Promise<Output<Name>> {
    const text = await textOf(await post(endpoint, name, JSON.stringify(input), signal));
    try {
      return CALLS[name].output.parse(JSON.parse(text)) as Output<Name>;
    } catch (cause) {
      throw new SandboxError(`The sandbox gave a malformed answer to "${name}".`, { cause });
    }
  }
  await textOf(await post(endpoint, PACK, pack, lifetime));
  return {
    ...(await call('open', order)),
    read: async (path) => (await call('read', path)) ?? undefined,
    list: (folder) => call('list', folder),
    search: (query) => call('search', query),
    run: (script, signal) => call('run', script, AbortSignal.any([signal, lifetime])),
  };
}
