/** GitHub refused a call, so it had no effect. A GraphQL error is given the status that REST would have used. */
export class GitHubError extends Error {
  override name = 'GitHubError';
  readonly status: number;

  constructor(message: string, status: number, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}

/** A server error, a time-out or a broken answer. A write may have taken effect all the same. */
export class GitHubUnavailableError extends GitHubError {
  override name = 'GitHubUnavailableError';
}

/** GitHub asks for a longer wait than the client may make. The step can be run again later. */
export class GitHubRateLimitError extends GitHubError {
  override name = 'GitHubRateLimitError';
  readonly retryAfterSeconds: number;

  constructor(what: string, retryAfterSeconds: number) {
    super(`GitHub's rate limit held up the call to ${what}. Try again in ${retryAfterSeconds} s.`, 429);
    this.retryAfterSeconds = retryAfterSeconds;
  }
}

export const hasStatus = (error: unknown, ...statuses: number[]): error is GitHubError =>
  error instanceof GitHubError && statuses.includes(error.status);

/** For `catch`: these refusals become undefined, and anything else is thrown again. */
export const unless =
  (...statuses: number[]) =>
  (error: unknown): undefined => {
    if (!hasStatus(error, ...statuses)) throw error;
  };
