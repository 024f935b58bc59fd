import { createModel, type Model } from '../../model/model.ts';
import { type Settings, variable } from '../settings.ts';

/** The model as this deployment reaches it, if it has one. */
export function deployedModel({ model }: Settings): Model | undefined {
  if (model.provider === 'none') return undefined;
  return createModel({ access: { ...model, apiKey: variable('ASSAY_MODEL_KEY').trim() } });
}
