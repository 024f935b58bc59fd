import { createModel, type Model, type ModelOptions } from '../../model/model.ts';
import { needsModelKey, type Settings, variable } from '../settings.ts';

/** How this deployment reaches its model, if it has one. */
export function deployedModelOptions(settings: Settings): ModelOptions | undefined {
  const { model, prices, fallbackModel } = settings;
  if (model.provider === 'none') return undefined;
  const apiKey = needsModelKey(settings) ? variable('ASSAY_MODEL_KEY').trim() : '';
  const keyless = model.provider === 'bedrock' || model.provider === 'vertex';
  return { access: keyless ? model : { ...model, apiKey }, prices, fallbackModel };
}

export function deployedModel(settings: Settings): Model | undefined {
  const options = deployedModelOptions(settings);
  return options && createModel(options);
}
