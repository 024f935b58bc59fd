const GRAPHQL_TYPES: Record<number, string> = { 403: 'FORBIDDEN', 404: 'NOT_FOUND', 422: 'UNPROCESSABLE' };

/** What GitHub refuses: REST shows it as a status, and GraphQL as an error of some type. */
export class Refusal extends Error {
  readonly status: number;
  readonly type: string | undefined;

  constructor(status: number, message: string, type = GRAPHQL_TYPES[status]) {
    super(message);
    this.status = status;
    this.type = type;
  }
}

/** GitHub would serve this, or might, and the stand-in cannot say how. */
export class Unmodelled extends Refusal {
  readonly what: string;

  constructor(what: string) {
    super(501, `The GitHub stand-in does not model ${what}. Add it to lib/local/github.`, 'UNMODELLED');
    this.what = what;
  }
}

export function found<Value>(value: Value | undefined, message = 'Not Found'): Value {
  if (value === undefined) throw new Refusal(404, message);
  return value;
}

export function insist(condition: unknown, message: string): asserts condition {
  if (!condition) throw new Refusal(422, message);
}
