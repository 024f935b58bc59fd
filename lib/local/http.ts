import { once } from 'node:events';
import { createServer, type IncomingHttpHeaders, type OutgoingHttpHeaders, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { asError } from './errors.ts';

export interface Request {
  method: string;
  /** Still percent-encoded, and not normalised: an S3 key may hold `..` or `//`. */
  path: string;
  rawQuery: string;
  headers: IncomingHttpHeaders;
  body: Buffer;
  signal: AbortSignal;
}

export interface Reply {
  status: number;
  headers: OutgoingHttpHeaders;
  body: string | Buffer;
}

export async function listen(server: Server): Promise<string> {
  // Closing an idle connection races with a client that is about to reuse it.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

export function close(server: Server): Promise<void> {
  return new Promise((resolve) => {
    server.close(() => resolve());
    server.closeAllConnections();
  });
}

export function serve(server: Server, answer: (request: Request) => Promise<Reply>): void {
  server.on('request', async (incoming, outgoing) => {
    const gone = new AbortController();
    outgoing.on('close', () => outgoing.writableFinished || gone.abort());
    const [path = '/', ...query] = (incoming.url ?? '/').split('?');
    const { method = 'GET', headers } = incoming;
    try {
      const body = await buffer(incoming);
      const reply = await answer({ method, path, rawQuery: query.join('?'), headers, body, signal: gone.signal });
      outgoing.writeHead(reply.status, reply.headers).end(reply.body);
    } catch (error) {
      outgoing.writeHead(500).end(JSON.stringify({ __type: 'StandInFailure', message: asError(error).message }));
    }
  });
}

export async function startServer(answer: (request: Request) => Promise<Reply>) {
  const server = createServer();
  serve(server, answer);
  return { url: await listen(server), stop: () => close(server) };
}

/** The key and the service that an AWS signature names. The signature itself is not checked. */
export function signatureScope(authorization: string | null | undefined): { key?: string; service?: string } {
  const [, key, service] =
    /^AWS4-HMAC-SHA256 Credential=([^/]+)\/\d+\/[\w-]+\/([\w-]+)\//.exec(authorization ?? '') ?? [];
  return { key, service };
}

export function jsonReply(status: number, body: unknown, contentType = 'application/json'): Reply {
  return { status, headers: { 'content-type': contentType }, body: JSON.stringify(body) };
}

export function xmlReply(status: number, body: string): Reply {
  return { status, headers: { 'content-type': 'text/xml' }, body };
}

export function xmlFields(fields: Record<string, string>): string {
  return Object.entries(fields)
    .map(([tag, text]) => `<${tag}>${text.replace(/[<>&]/g, (mark) => `&#${mark.charCodeAt(0)};`)}</${tag}>`)
    .join('');
}
