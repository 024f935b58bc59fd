import { GrantInput, grant } from '../lib/pipeline/steps/grant.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(GrantInput, grant);
