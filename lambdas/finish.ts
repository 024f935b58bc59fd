import { FinishInput, finish } from '../lib/pipeline/steps/finish.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(FinishInput, finish);
