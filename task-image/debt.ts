import { lookAtBatches, visitRepository } from '../lib/pipeline/debt/task.ts';
import { deployedSettings, variable } from '../lib/pipeline/settings.ts';
import { asTask } from '../lib/pipeline/task/as-task.ts';
import { deployedModelOptions } from '../lib/pipeline/task/model.ts';
import { redact } from '../lib/secrets/redact.ts';
import { openBucket } from '../lib/store/bucket.ts';
import { readGrant } from '../lib/store/grants.ts';
import { openTable } from '../lib/store/table.ts';

await asTask(async (stopped) => {
  const night = variable('ASSAY_NIGHT');
  const settings = deployedSettings();
  const table = openTable(variable('ASSAY_TABLE'));
  const heldGrant = () => readGrant(table, variable('ASSAY_GRANT'));
  const grant = process.argv[2] === 'visit' ? await heldGrant() : undefined;
  const log = (message: string) => console.log(JSON.stringify({ run: grant?.run ?? night, message: redact(message) }));
  const bucket = openBucket(variable('ASSAY_BUCKET'));
  const task = { bucket, settings, model: deployedModelOptions(settings), stopped, log };
  await (grant ? visitRepository(task, night, grant, heldGrant) : lookAtBatches(task, night));
});
