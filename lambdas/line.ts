import { look, WaitlistInput } from '../lib/pipeline/steps/waitlist.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(WaitlistInput, look);
