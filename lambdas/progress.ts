import { ProgressInput, progress } from '../lib/pipeline/steps/progress.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(ProgressInput, progress);
