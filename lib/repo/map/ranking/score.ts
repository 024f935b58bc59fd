/** For each signal its weight, and the strength from which more of it brings less. docs/map.md says how they were set. */
const SIGNALS = {
  broken: [0.95, 0.03],
  edited: [0.2, 0.03],
  dropped: [0.6, 0.03],
  stem: [0.15, 0.03],
  introduced: [0.2, 0.03],
  kept: [0.1, 0.03],
  holder: [0.05, 0.03],
  nearby: [0.25, 0.03],
  qualified: [0.05, 0.03],
  together: [0.7, 0.03],
  busy: [0.05, 0.1],
  twin: [0.2, 0.1],
  tested: [1, 0.1],
  supplies: [0.2, 0.1],
  imported: [0.25, 0.03],
  named: [0.2, 0.1],
  lacks: [0.95, 0.1],
  namedWithUnknown: [0.5, 0.1],
  namedNearby: [0.05, 0.1],
  unknownTopic: [0.3, 0.1],
  similarName: [0.15, 0.1],
  topic: [0.25, 0.1],
  folder: [0.35, 0.03],
  near: [0.7, 1],
  sameLanguage: [0.2, 1],
  breaks: [0.7, 0.03],
  calls: [0.2, 0.03],
  usesType: [0.05, 0.03],
  implements: [0.2, 0.03],
  imports: [0.05, 1],
  defines: [0.2, 0.1],
  copy: [0.55, 0.1],
  alike: [0.05, 0.1],
  vocabulary: [0.3, 0.1],
} satisfies Record<string, [weight: number, knee: number]>;

export type Signal = keyof typeof SIGNALS;

export function worth(signal: Signal, strength: number): number {
  const [weight = 0, knee = 1] = SIGNALS[signal];
  return weight * Math.log1p(strength / knee);
}

/** Links of one signal add up with diminishing returns, so that several kinds of tie beat many of one kind. */
export function scoreOf(links: { signal: Signal; strength: number }[]): number {
  const sums = new Map<Signal, number>();
  for (const { signal, strength } of links) sums.set(signal, (sums.get(signal) ?? 0) + strength);
  return [...sums].reduce((score, [signal, sum]) => score + worth(signal, sum), 0);
}
