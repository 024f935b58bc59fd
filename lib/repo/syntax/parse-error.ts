/** The first error that a language's own parser finds. */
export interface ParseError {
  /** Undefined where the parser does not say. */
  line?: number;
  message: string;
  /** False where a dialect, an older version or a lenient reader may take the text. */
  certain: boolean;
}

/** `unknown` where the text is in no language that has such a parser here, or is past the parser's limits. */
export type Parsed = ParseError | 'sound' | 'unknown';
