import { variable } from '../../lib/pipeline/settings.ts';
import { serveSandbox } from '../../lib/sandbox/remote/server.ts';

const stop = new AbortController();
process.once('SIGTERM', () => stop.abort());

await serveSandbox({
  // Only the image asks for every interface, so a sandbox started on a workstation stays on loopback.
  host: process.env.ASSAY_HOST ?? '127.0.0.1',
  port: Number(variable('ASSAY_PORT')),
  tokenHash: variable('ASSAY_TOKEN_HASH'),
  seconds: Number(variable('ASSAY_SECONDS')),
  stopped: stop.signal,
  log: (message) => console.log(JSON.stringify({ message })),
});
