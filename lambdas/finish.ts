import { StepInput } from '../lib/pipeline/step.ts';
import { finish } from '../lib/pipeline/steps/finish.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(StepInput, finish);
