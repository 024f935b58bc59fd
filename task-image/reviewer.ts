import { deployedSettings, variable } from '../lib/pipeline/settings.ts';
import { deployedModel } from '../lib/pipeline/task/model.ts';
import { runTask } from '../lib/pipeline/task/task.ts';
import { redact } from '../lib/report/secrets.ts';
import { openBucket } from '../lib/store/bucket.ts';
import { readGrant } from '../lib/store/grants.ts';
import { openTable } from '../lib/store/table.ts';

const stop = new AbortController();
process.once('SIGTERM', () => stop.abort());

try {
  const grant = await readGrant(openTable(variable('ASSAY_TABLE')), variable('ASSAY_GRANT'));
  const log = (message: string) => console.log(JSON.stringify({ run: grant.run, task: grant.task, message }));
  const bucket = openBucket(variable('ASSAY_BUCKET'));
  await runTask({ bucket, model: deployedModel(deployedSettings()), stopped: stop.signal, log }, grant);
} catch (error) {
  // Only the stack: the fields of a client's error hold the request that it made.
  console.error(redact(error instanceof Error ? (error.stack ?? error.message) : String(error)));
  process.exitCode = 1;
}
