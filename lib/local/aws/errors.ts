/** An error as a service would answer it; `name` is the service's error code. */
export class AwsError extends Error {
  readonly status: number;

  constructor(code: string, message: string, status = 400) {
    super(message);
    this.name = code;
    this.status = status;
  }
}

/** A failure inside a state machine; `name` and `message` are what a Catch sees as Error and Cause. */
export class StateError extends Error {
  constructor(error: string, cause: string) {
    super(cause);
    this.name = error;
  }
}

/** The assembly would not deploy, or uses something that the stand-in cannot run faithfully. */
export class AssemblyError extends Error {
  override name = 'AssemblyError';
}
