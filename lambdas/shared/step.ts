import type { z } from 'zod';
import { connectServices, type Services, type StepContext } from '../../lib/pipeline/step.ts';
import { logged, logger } from './logged.ts';

let services: Services | undefined;

/** The handler of one step of the state machine. */
export const stepHandler = <Input extends { run: string }, Result>(
  schema: z.ZodType<Input>,
  step: (context: StepContext, input: Input) => Promise<Result>,
) =>
  logged(async (event: unknown, lambda) => {
    const input = schema.parse(event);
    logger.appendKeys({ run: input.run });
    services ??= connectServices();
    const deadline = Date.now() + lambda.getRemainingTimeInMillis();
    const log = (message: string) => logger.info(message);
    return step({ ...services, name: lambda.functionName, deadline, log }, input);
  });
