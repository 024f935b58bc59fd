import { AggregateInput, aggregate } from '../lib/pipeline/steps/aggregate.ts';
import { stepHandler } from './shared/step.ts';

export const handler = stepHandler(AggregateInput, aggregate);
