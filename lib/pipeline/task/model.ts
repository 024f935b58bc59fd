import * as z from 'zod';
import { createModel, type Model, type ModelOptions } from '../../model/model.ts';
import { Probe, probeModels } from '../../model/probe.ts';
import { DEFAULT_MODELS } from '../../setup/model-key.ts';
import type { Bucket } from '../../store/bucket.ts';
import { FOLDERS } from '../../store/layout.ts';
import { needsModelKey, type Settings, variable } from '../settings.ts';

/** How this deployment reaches its model, if it has one. A task finds the key in a variable. */
export function deployedModelOptions(settings: Settings, key?: string): ModelOptions | undefined {
  const { model, prices, fallbackModel } = settings;
  if (model.provider === 'none') return undefined;
  const apiKey = needsModelKey(settings) ? (key ?? variable('ASSAY_MODEL_KEY')).trim() : '';
  const keyless = model.provider === 'bedrock' || model.provider === 'vertex';
  return { access: keyless ? model : { ...model, apiKey }, prices, fallbackModel };
}

export function deployedModel(settings: Settings): Model | undefined {
  const options = deployedModelOptions(settings);
  return options && createModel(options);
}

export const probeResult = (bucket: Bucket, id: string) =>
  bucket.document(`${FOLDERS.results}probe-${id}/models.json`, z.object({ probes: z.array(Probe) }));

/** The work of the task that `assay doctor` starts. */
export async function probeDeployedModels(settings: Settings, bucket: Bucket, id: string, stopped: AbortSignal) {
  const options = deployedModelOptions(settings);
  await probeResult(bucket, id).write({ probes: options ? await probeModels(options, DEFAULT_MODELS, stopped) : [] });
}
