import { WatchInput, watch } from '../lib/pipeline/steps/watch.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(WatchInput, watch);
