export const NAMESPACE = 'Assay';

/** The deployment's own metrics, with their units. Their one dimension, `service`, is the name of the stack. */
export const METRICS = {
  /** From admission to the summary, time in the queue included. */
  ReviewSeconds: 'Seconds',
  IncompleteReviews: 'Count',
  /** Those that reviewed nothing, or that the model turned away, as for a dead key or an empty account. */
  FailedReviews: 'Count',
  ModelCostUsd: 'None',
  Waits: 'Count',
  EmptyBudgets: 'Count',
  /** For each comment, when its pull request is merged: 1 if it was acted on, else 0. */
  ActedOn: 'Count',
} as const;
export type MetricName = keyof typeof METRICS;
