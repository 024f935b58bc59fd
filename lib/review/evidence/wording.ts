const COMMON = new Set(
  `a an and are as at be but by can for from has have if in into is it its no not now of on or so that the their then
  this to was when which will with`.split(/\s+/),
);

const FILLER = new Set(
  `test tests testing probe probing placeholder dummy sample example todo tbd lorem ipsum dolor sit amet foo bar baz asdf xxx
  string text title body description comment comments finding findings issue issues review inline here goes please ignore just only
  check checking see whether tool work works post posting hello world none nothing found lgtm looks good ok na`.split(
    /\s+/,
  ),
);

const SELF_DESCRIBED =
  /^\W*(null\W*$|lorem ipsum|this is (just |only )?an? (test|probe|placeholder|dummy|sample)( (comment|finding|message|review))?\s*([.,:;!-]|$|to (see|check|verify))|(test|probe|placeholder) (comment|finding)\s*([.,:;!-]|$|to (see|check|verify))|no (issues?|problems?|defects?|bugs?) (were )?found)/i;

function wordsOf(text: string): string[] {
  // Scripts that are written without spaces count a character as a word.
  const words = text.toLowerCase().match(/[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}]|[\p{L}\p{N}_]{2,}/gu);
  return (words ?? []).filter((word) => !COMMON.has(word));
}

/** Text that says nothing about the code: a probe, a template left unfilled, or "no issues found". */
export function isPlaceholder(text: string): boolean {
  if (SELF_DESCRIBED.test(text)) return true;
  // `body` and `post` are filler as words, but not as the names that a sentence is about.
  const namesCode = /\w `[^`]+`|`[^`]+` \w/.test(text);
  return !namesCode && wordsOf(text).every((word) => FILLER.has(word) || /^\d+$/.test(word));
}

const stemsOf = (text: string) => new Set(wordsOf(text).map((word) => word.replace(/(?<=.{3})(ing|ed|es|e|s)$/, '')));

/** The share of the shorter text's words that the longer one has too, from 0 to 1. */
export function likeness(first: string, second: string): number {
  const [a, b] = [stemsOf(first), stemsOf(second)];
  return [...a].filter((word) => b.has(word)).length / Math.max(3, Math.min(a.size, b.size));
}
