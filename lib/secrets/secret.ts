/** Where a secret's value stands in its line. */
export interface Secret {
  /** What it is, with its article: "a GitHub token". */
  name: string;
  /** `fragment` is text that may be part of a private key: worth masking, not worth an alarm. */
  kind: 'token' | 'password' | 'private-key' | 'fragment';
  start: number;
  end: number;
}
