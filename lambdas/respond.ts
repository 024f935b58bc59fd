import { StepInput } from '../lib/pipeline/step.ts';
import { respond } from '../lib/pipeline/steps/respond.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(StepInput, respond);
