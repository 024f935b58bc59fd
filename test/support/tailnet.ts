import { createServer, request } from 'node:http';
import { close, listen } from '../../lib/local/http.ts';

export const GATEWAY_URL = 'http://gateway.invalid';

/**
 * A proxy on loopback, and a gateway whose name only that proxy knows. Like Aperture, the gateway serves messages alone
 * and adds the provider's key itself.
 */
export async function startTailnet(anthropic) {
  const [tunnels, keysSeen, sockets] = [[], [], []];
  const gateway = createServer((incoming, outgoing) => {
    keysSeen.push(incoming.headers.authorization);
    if (incoming.url !== '/v1/messages') return outgoing.writeHead(404).end();
    const headers = { ...incoming.headers, authorization: `Bearer ${anthropic.apiKey}` };
    const onward = request(`${anthropic.url}/v1/messages`, { method: 'POST', headers }, (response) =>
      response.pipe(outgoing.writeHead(response.statusCode, response.headers)),
    );
    incoming.pipe(onward.on('error', () => outgoing.destroy()));
  });
  const proxy = createServer().on('connect', ({ url }, socket) => {
    tunnels.push(url);
    sockets.push(socket);
    if (url !== 'gateway.invalid:80') return socket.end('HTTP/1.1 502 Bad Gateway\r\n\r\n');
    socket.write('HTTP/1.1 200 OK\r\n\r\n');
    gateway.emit('connection', socket);
  });
  const stop = () => {
    for (const socket of sockets) socket.destroy();
    return close(proxy);
  };
  return { proxyUrl: await listen(proxy), tunnels, keysSeen, stop };
}
