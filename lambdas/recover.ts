import { RecoverInput, recover } from '../lib/pipeline/steps/recover.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(RecoverInput, recover);
