import { RespondInput, respond } from '../lib/pipeline/steps/respond.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(RespondInput, respond);
