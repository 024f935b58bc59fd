// Runs one task after another from an entry point that exports `main`. Any other entry point runs once, and exits.
import { flushCompileCache } from 'node:module';
import { pathToFileURL } from 'node:url';

/** @type {(() => Promise<void>) | undefined} */
let main;

/** The event loop is empty, which is when a process of its own would end. */
function ended() {
  if (!main || process.exitCode) return;
  flushCompileCache();
  process.removeAllListeners('SIGTERM');
  process.channel?.ref();
  process.send?.('ended');
}

process.on('message', async ({ args, env, cwd }) => {
  process.channel?.unref();
  for (const name of Object.keys(process.env)) delete process.env[name];
  Object.assign(process.env, env);
  process.argv.splice(1, Number.POSITIVE_INFINITY, ...args);
  process.chdir(cwd);
  process.once('beforeExit', ended);
  if (main) await main();
  else ({ main } = await import(pathToFileURL(args[0]).href));
});
