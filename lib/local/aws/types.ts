export interface AwsOptions {
  /** The folder that `cdk synth` wrote. It is only read, so several stand-ins can share it. */
  assemblyDir: string;
  /**
   * Text to replace throughout the template, such as `{ 'https://api.github.com': github.url }`.
   * It lets one assembly reach stand-ins whose ports are known only at run time.
   */
  substitutions?: Record<string, string>;
  /** Multiplies Wait states and retry intervals. Default 1. */
  timeScale?: number;
  /** Multiplies the time-outs of functions, states and executions, and a stopped task's grace. Default 1. */
  timeoutScale?: number;
  /** The Fargate quota. Default 6, as in a new account. */
  vcpus?: number;
  /** Asked at each call, so that a test can take an account from empty to deployed. */
  standing?: () => Standing;
  /** The most instances of each function. Further invocations wait their turn. Default 6. */
  instances?: number;
  /** A folder in which functions and tasks keep compiled code, so that they start faster the next time. */
  compileCache?: string;
  /**
   * A process whose task ended well takes the next task, if its entry point exports `main`. That saves most of a task's
   * time, but keeps what its modules have cached. A task that fails, is stopped or is killed still ends its process.
   */
  warmTasks?: boolean;
  onEvent?: (event: AwsEvent) => void;
  /** Asked before each permitted call, and again for each of a client's retries. */
  fault?: (call: Call) => Fault | undefined;
}

/** What set-up finds in an account. Left out, each is as in one that has long been in use. */
export interface Standing {
  /** The status of each stack that exists, by name. Default: this one and the CDK's own. */
  stacks?: Record<string, string>;
  /** The Lambda quota. Default 1,000. A new account may have 10. */
  functions?: number;
  /** Whether ECS's service-linked role exists before anyone asks for it. */
  ecsRole?: boolean;
  /** What the policy simulator says of the admin's actions, where that is not `allowed`. */
  decisions?: Record<string, 'implicitDeny' | 'explicitDeny'>;
}

/**
 * A call that hangs has no effect and lasts until its caller gives up or, if it is an invocation, until the function's
 * time-out. The last two apply to `ecs` `RunTask` alone.
 */
export type Fault = 'fail-before' | 'fail-after' | 'hang' | 'throttle' | 'no-capacity' | 'fail-to-start';

/** An AWS call. An invocation is `lambda` `Invoke`, and the start of a task is `ecs` `RunTask`. */
export interface Call {
  /** The prefix that IAM uses: `s3`, `states` and so on. */
  service: string;
  operation: string;
  /** The logical id of a role, `admin`, `anonymous`, or a service such as `events.amazonaws.com`. */
  caller: string;
  /** The ARN acted on. */
  resource: string;
  fault?: Fault;
  /** The code of the error that the caller got. */
  error?: string;
}

export interface Denial {
  caller: string;
  action: string;
  resource: string;
}

export interface Execution {
  arn: string;
  name: string;
  /** The logical id of the state machine. */
  machine: string;
  status: 'RUNNING' | 'SUCCEEDED' | 'FAILED' | 'TIMED_OUT' | 'ABORTED';
  input: unknown;
  output?: unknown;
  error?: string;
  cause?: string;
  /** The names of the states entered, in order. */
  states: string[];
  historyEvents: number;
  startedAt: Date;
  stoppedAt?: Date;
}

export interface Task {
  arn: string;
  /** The logical id of the task definition. */
  definition: string;
  container: string;
  status: 'RUNNING' | 'STOPPED';
  pid?: number;
  exitCode?: number;
  /** Ends the task at once, as a lost host or the memory limit would. */
  kill(): void;
}

export type AwsEvent =
  | { type: 'execution-stopped'; execution: Execution }
  | { type: 'state-entered'; execution: Execution; state: string }
  | { type: 'state-failed'; execution: Execution; state: string; error: string; cause: string }
  | { type: 'task-started' | 'task-stopped'; task: Task }
  | { type: 'log'; source: string; line: string };
