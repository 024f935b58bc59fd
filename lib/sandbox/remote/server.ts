import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { type JailOptions, openJail } from '../jail/self-check.ts';
import { SandboxError } from '../sandbox.ts';
import { MAX_PACK_BYTES } from '../shipment.ts';
import { closeJail, openWorkspace, type Workspace } from '../workspace.ts';
import { bodyOf, CALLS, HOLD, hashOf, MAX_MESSAGE_BYTES, PACK } from './protocol.ts';

const FIRST_CONTACT_MS = 60_000;
const KEEP_ALIVE_MS = 15_000;

export interface ServerOptions extends Pick<JailOptions, 'ways'> {
  host: string;
  port: number;
  tokenHash: string;
  /** It ends after this long, whatever the reviewer does. */
  seconds: number;
  stopped: AbortSignal;
  log(message: string): void;
}

/** Serves one review, and resolves when that is over. */
export async function serveSandbox({
  host,
  port,
  tokenHash,
  seconds,
  stopped,
  log,
  ways,
}: ServerOptions): Promise<void> {
  const ended = new AbortController();
  const lifetime = AbortSignal.any([stopped, ended.signal]);
  const end = (why: string) => () => {
    if (!lifetime.aborted) log(why);
    ended.abort();
  };
  const deadline = setTimeout(end('The deadline has passed.'), seconds * 1000);
  const abandoned = setTimeout(end('No reviewer came.'), FIRST_CONTACT_MS);
  const checked = openJail(lifetime, { ways, evenWithoutScripts: true });
  checked.then(
    ({ jail, fault, hidesFiles }) =>
      log(
        `Isolation by ${jail.isolation.name}: ${fault ?? 'holds'}. Other files are ${hidesFiles ? 'hidden' : 'visible'}.`,
      ),
    (error: Error) => log(error.message),
  );
  let pack: Buffer | undefined;
  let workspace: Promise<Workspace> | undefined;

  async function answer(name: string, request: IncomingMessage, signal: AbortSignal): Promise<unknown> {
    if (name === PACK) {
      pack = await bodyOf(request, MAX_PACK_BYTES);
      return null;
    }
    const input: unknown = JSON.parse((await bodyOf(request, MAX_MESSAGE_BYTES)).toString());
    if (name === 'open' && pack && !workspace) {
      const shipment = { order: CALLS.open.input.parse(input), pack };
      pack = undefined;
      workspace = checked.then((jail) => openWorkspace(jail, shipment, lifetime));
    }
    const sandbox = await workspace;
    if (!sandbox) throw new SandboxError('The sandbox has not been given its trees.');
    if (name === 'open') return CALLS.open.output.parse(sandbox);
    if (name === 'read') return (await sandbox.read(CALLS.read.input.parse(input))) ?? null;
    if (name === 'list') return sandbox.list(CALLS.list.input.parse(input));
    if (name === 'search') return sandbox.search(CALLS.search.input.parse(input));
    if (name === 'run') return sandbox.run(CALLS.run.input.parse(input), signal);
    throw new SandboxError('The sandbox knows no such request.');
  }

  function handle(request: IncomingMessage, response: ServerResponse): void {
    // The time that this comparison takes can give away only a hash.
    if (hashOf(request.headers.authorization?.replace(/^Bearer /, '') ?? '') !== tokenHash) {
      response.writeHead(401, { connection: 'close' }).end('The token is not the one of this run.');
      return;
    }
    const name = request.url?.slice(1) ?? '';
    if (name === HOLD) {
      clearTimeout(abandoned);
      // A task that is killed closes no connection, so only keep-alive probes show that it is gone.
      request.socket.setKeepAlive(true, KEEP_ALIVE_MS);
      response.on('close', end('The reviewer has gone.')).flushHeaders();
      return;
    }
    const dropped = new AbortController();
    response.on('close', () => dropped.abort());
    answer(name, request, dropped.signal).then(
      (result) => response.end(JSON.stringify(result)),
      (error: Error) => response.writeHead(500).end(error.message),
    );
  }

  const server = createServer(handle).listen(port, host);
  try {
    await once(server, 'listening');
    if (!lifetime.aborted) await once(lifetime, 'abort');
  } finally {
    ended.abort();
    clearTimeout(deadline);
    clearTimeout(abandoned);
    server.close().closeAllConnections();
    await closeJail(checked, workspace);
  }
}
