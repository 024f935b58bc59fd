import { LineInput, look } from '../lib/pipeline/steps/line.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(LineInput, look);
