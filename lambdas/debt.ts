import * as z from 'zod';
import { CleanUpInput, cleanUp } from '../lib/pipeline/debt/clean-up.ts';
import { PlanInput, plan } from '../lib/pipeline/debt/plan.ts';
import { AdmitInput, admit, PublishInput, publish, SetbackInput, setback } from '../lib/pipeline/debt/visit.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(
  z.discriminatedUnion('step', [PlanInput, AdmitInput, PublishInput, SetbackInput, CleanUpInput]),
  (context, input): Promise<object> => {
    if (input.step === 'plan') return plan(context, input);
    if (input.step === 'clean-up') return cleanUp(context, input);
    if (input.step === 'setback') return setback(context, input);
    return input.step === 'admit' ? admit(context, input) : publish(context, input);
  },
);
