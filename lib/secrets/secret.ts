/** Where a secret's value stands in a text. It never spans two lines. */
export interface Secret {
  /** What it is, with its article: "a GitHub token". */
  name: string;
  /**
   * `vendor` has a prefix that only one vendor's secrets have. `token` and `password` are known by their shape or their
   * surroundings, or may be public by design. `fragment` may be part of a private key: worth masking, not worth an alarm.
   */
  kind: 'vendor' | 'token' | 'password' | 'private-key' | 'fragment';
  start: number;
  end: number;
}
