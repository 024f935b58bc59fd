import { ContextInput, gatherContext } from '../lib/pipeline/steps/context.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(ContextInput, gatherContext);
