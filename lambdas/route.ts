import { StepInput } from '../lib/pipeline/step.ts';
import { route } from '../lib/pipeline/steps/route.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(StepInput, route);
