import * as z from 'zod';
import { Cause } from '../pull/cause.ts';
import { Target } from '../store/runs.ts';

/** The input of an execution. */
export const Trigger = z.object({
  target: Target,
  sender: z.string(),
  cause: Cause,
  /** How long to let further pushes arrive. */
  settleSeconds: z.number(),
});
export type Trigger = z.infer<typeof Trigger>;
