import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { close, listen, serve } from '../../../lib/local/http.ts';

/** Takes the App's deliveries. Its `status` is what it answers, and with 0 it hangs up. */
export async function receive(hub) {
  const server = createServer();
  const receiver = { status: 200, requests: [] };
  serve(server, async (request) => {
    receiver.requests.push(request);
    if (receiver.status === 0) server.closeAllConnections();
    return { status: receiver.status || 500, headers: {}, body: '' };
  });
  hub.app.webhook.url = await listen(server);
  onTestFinished(() => close(server));
  return receiver;
}
