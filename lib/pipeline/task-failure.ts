import * as z from 'zod';

/** No capacity, no quota, or a throttled ECS API. No task has started. */
export const NO_CAPACITY_ERRORS = ['AmazonECS.Unknown', 'ECS.AmazonECSException'];
/** The task may have started all the same, so its grant must not go to another. */
export const ECS_FAULT = 'ECS.ServerException';

/** A task may have a sidecar too. */
export const REVIEWER_CONTAINER = 'reviewer';

/** Why Grant may give a task no money. */
export const BUDGET_ERRORS = { busy: 'BudgetBusyError', empty: 'BudgetEmptyError' };

/** What a Catch hands on. */
export const TaskFailure = z.object({ Error: z.string(), Cause: z.string().nullish() });
export type TaskFailure = z.infer<typeof TaskFailure>;

const Stopped = z.object({
  StopCode: z.string().optional(),
  Containers: z.array(z.object({ Name: z.string(), ExitCode: z.number().optional() })).default([]),
});

export const lacksCapacity = (failure: TaskFailure): boolean =>
  [...NO_CAPACITY_ERRORS, ECS_FAULT].includes(failure.Error);

function stopOf(failure: TaskFailure) {
  const stopped = failure.Error === 'States.TaskFailed' ? parseCause(Stopped, failure.Cause ?? '') : undefined;
  const exitCode = stopped?.Containers.find(({ Name }) => Name === REVIEWER_CONTAINER)?.ExitCode;
  return { code: stopped?.StopCode ?? failure.Error, exitCode };
}

export const failedToStart = (failure: TaskFailure): boolean =>
  failure.Error !== 'States.Timeout' && stopOf(failure).exitCode === undefined;

/** A sentence for the pull request. The cause itself names resources of the account, so it is not quoted. */
export function explainTaskFailure(failure: TaskFailure): string {
  if (lacksCapacity(failure)) return 'Fargate has no capacity for the review task.';
  if (failure.Error === 'States.Timeout') return 'The review task did not end by its deadline.';
  const { code, exitCode } = stopOf(failure);
  if (exitCode !== undefined) return `The review task ended early, with exit status ${exitCode}.`;
  return `The review task could not start (${code}).`;
}

/** The sentence of a budget's refusal, if that is why no task ran. */
export function budgetRefusal(failure: TaskFailure | null): string | undefined {
  if (!failure || !Object.values(BUDGET_ERRORS).includes(failure.Error)) return undefined;
  return (
    parseCause(z.object({ errorMessage: z.string() }), failure.Cause ?? '')?.errorMessage ?? 'A budget is used up.'
  );
}

function parseCause<Value>(schema: z.ZodType<Value>, cause: string) {
  try {
    return schema.parse(JSON.parse(cause));
  } catch {
    return undefined;
  }
}
