import { AdmitInput, admit } from '../lib/pipeline/steps/admit.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(AdmitInput, admit);
