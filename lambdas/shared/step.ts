import { Metrics } from '@aws-lambda-powertools/metrics';
import type * as z from 'zod';
import { METRICS, type MetricName, NAMESPACE } from '../../lib/pipeline/metrics.ts';
import { connectServices, type Services, type StepContext } from '../../lib/pipeline/step.ts';
import { redact } from '../../lib/secrets/redact.ts';
import { logged, logger } from './logged.ts';

let services: Services | undefined;

const metrics = new Metrics({ namespace: NAMESPACE, serviceName: process.env.ASSAY_STACK, singleMetric: true });
const measure = (name: MetricName, value: number) => void metrics.addMetric(name, METRICS[name], value);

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
    const log = (message: string) => logger.info(redact(message));
    return step({ ...services, name: lambda.functionName, deadline, log, measure }, input);
  });
