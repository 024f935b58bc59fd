import { deployedSettings, variable } from '../lib/pipeline/settings.ts';
import { asTask } from '../lib/pipeline/task/as-task.ts';
import { deployedModel } from '../lib/pipeline/task/model.ts';
import { runTask } from '../lib/pipeline/task/task.ts';
import { redact } from '../lib/secrets/redact.ts';
import { openBucket } from '../lib/store/bucket.ts';
import { findGrant, readGrant } from '../lib/store/grants.ts';
import { openTable } from '../lib/store/table.ts';

async function review(stopped: AbortSignal): Promise<void> {
  const [table, key] = [openTable(variable('ASSAY_TABLE')), variable('ASSAY_GRANT')];
  const grant = await readGrant(table, key);
  const log = (message: string) =>
    console.log(JSON.stringify({ run: grant.run, task: grant.task, message: redact(message) }));
  const bucket = openBucket(variable('ASSAY_BUCKET'));
  const settings = deployedSettings();
  await runTask(
    {
      bucket,
      model: deployedModel(settings),
      registries: settings.registries,
      transcripts: settings.transcriptDays > 0,
      stopped,
      isGranted: async () => (await findGrant(table, key)) !== undefined,
      log,
    },
    grant,
  );
}

/** Exported for the stand-in, which can run one task after another in a process. */
export const main = () => asTask(review);

await main();
