import * as z from 'zod';

export const ISSUES_SHOWN = 30;

export const IssueFacts = z.object({
  number: z.int().positive(),
  title: z.string(),
  body: z.string().nullish(),
  url: z.string().optional(),
});
export type IssueFacts = z.infer<typeof IssueFacts>;

const wordsOf = ({ title, body }: IssueFacts) =>
  new Set(`${title}\n${body?.slice(0, 10_000) ?? ''}`.toLowerCase().match(/\p{Script=Han}|[\p{L}\p{N}_]{3,}/gu));

/** The `most` issues that share the rarest words with this one, likeliest first. */
export function similarIssues(issue: IssueFacts, all: IssueFacts[], most: number): IssueFacts[] {
  const others = all.filter(({ number }) => number !== issue.number).map((other) => ({ other, words: wordsOf(other) }));
  const weights = [...wordsOf(issue)].map((word) => {
    const holders = others.filter(({ words }) => words.has(word)).length;
    return { word, weight: Math.log(1 + others.length / (holders || 1)) };
  });
  const scored = others.map(({ other, words }) => {
    const shared = weights.reduce((sum, { word, weight }) => sum + (words.has(word) ? weight : 0), 0);
    return { other, score: shared / Math.sqrt(words.size + 10) };
  });
  return scored
    .sort((a, b) => b.score - a.score)
    .slice(0, most)
    .map(({ other }) => other);
}
