// One warm instance of a function. It is JavaScript because stripping types would slow every cold start.
import { flushCompileCache } from 'node:module';
import { pathToFileURL } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';

// Output shares the answer's channel, so that an invocation's lines have arrived by the time it returns.
for (const stream of [process.stdout, process.stderr]) {
  stream.write = (chunk) => {
    parentPort?.postMessage({ output: Buffer.from(chunk).toString() });
    return true;
  };
}

// The first answer says that the bundle has loaded.
const handler = (await import(pathToFileURL(workerData.file).href))[workerData.exportName];
parentPort?.postMessage({ result: 'null' });
// Node would write the cache at exit, which a thread that is terminated never reaches.
flushCompileCache();

parentPort?.on('message', async ({ payload, context, deadline, hang }) => {
  if (hang) return;
  try {
    if (typeof handler !== 'function') {
      const message = `${workerData.exportName} is undefined or not exported`;
      throw Object.assign(new Error(message), { name: 'Runtime.HandlerNotFound' });
    }
    const getRemainingTimeInMillis = () => Math.max(0, deadline - Date.now());
    const result = await handler(JSON.parse(payload), { ...context, getRemainingTimeInMillis });
    parentPort?.postMessage({ result: JSON.stringify(result) ?? 'null' });
  } catch (thrown) {
    const error = thrown instanceof Error ? thrown : { name: typeof thrown, message: String(thrown), stack: '' };
    console.error(thrown);
    parentPort?.postMessage({
      error: { errorType: error.name, errorMessage: error.message, trace: error.stack?.split('\n') },
    });
  }
});
