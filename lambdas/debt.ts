import { z } from 'zod';
import { PlanInput, plan } from '../lib/pipeline/debt/plan.ts';
import { AdmitInput, admit, PublishInput, publish } from '../lib/pipeline/debt/visit.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(
  z.discriminatedUnion('step', [PlanInput, AdmitInput, PublishInput]),
  (context, input): Promise<object> => {
    if (input.step === 'plan') return plan(context, input);
    return input.step === 'admit' ? admit(context, input) : publish(context, input);
  },
);
