/** What names a change. */
export interface ChangeText {
  title: string;
  body: string;
  branch: string;
}

/** A template's example ids are in comments, which nobody who reads the pull request sees. */
const withoutComments = (markdown: string) => markdown.replace(/<!--.*?(?:-->|$)/gs, ' ');

/**
 * The ids that have one of `prefixes`, each once and in capitals. The title's come first, then the branch's, as those
 * say what the change is for while the body may only refer to others.
 */
export function ticketIds({ title, body, branch }: ChangeText, prefixes: ReadonlySet<string>): string[] {
  const text = [title, branch, withoutComments(body)]
    .join('\n')
    .replace(/shortcut\.com\/[\w-]{1,100}\/story\/(?=\d)/g, 'sc-');
  const ids = [...text.matchAll(/(?<![a-z\d])([a-z\d][a-z\d_]{0,99})-([1-9]\d{0,8})(?![a-z\d]|\.\d)/gi)].flatMap(
    ([, word = '', number]) => {
      // An underscore may be part of a Jira key, or may only join the words of a branch: fix_eng-12.
      const parts = word.toUpperCase().split('_');
      const prefix = parts.map((_, index) => parts.slice(index).join('_')).find((end) => prefixes.has(end));
      return prefix ? `${prefix}-${number}` : [];
    },
  );
  return [...new Set(ids)];
}
