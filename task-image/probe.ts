import { deployedSettings, variable } from '../lib/pipeline/settings.ts';
import { asTask } from '../lib/pipeline/task/as-task.ts';
import { probeDeployedModels } from '../lib/pipeline/task/model.ts';
import { openBucket } from '../lib/store/bucket.ts';

await asTask((stopped) =>
  probeDeployedModels(deployedSettings(), openBucket(variable('ASSAY_BUCKET')), variable('ASSAY_PROBE'), stopped),
);
