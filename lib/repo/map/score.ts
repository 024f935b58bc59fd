import type { Link } from './link.ts';

/** For each signal its weight, and the strength from which more of it brings less. docs/map.md says how they were set. */
const SIGNALS = {
  broken: [0.6, 0.03],
  edited: [0.4, 0.03],
  dropped: [0.6, 0.03],
  stem: [0.3, 0.03],
  introduced: [0.5, 0.03],
  kept: [0.4, 0.03],
  holder: [0.2, 0.03],
  nearby: [0.2, 0.03],
  qualified: [0.3, 0.03],
  together: [0.8, 0.03],
  busy: [0.5, 0.1],
  twin: [0.5, 0.1],
  tested: [1, 0.1],
  supplies: [0.4, 0.1],
  imported: [0.3, 0.03],
  named: [0.3, 0.1],
  lacks: [1, 0.1],
  namedWithUnknown: [0.3, 0.1],
  namedNearby: [0.2, 0.1],
  unknownTopic: [0.2, 0.1],
  similarName: [0.3, 0.1],
  topic: [0.2, 0.1],
  folder: [0.4, 0.03],
  near: [1, 1],
  sameLanguage: [1, 1],
  breaks: [0.6, 0.03],
  calls: [0.3, 0.03],
  usesType: [0.1, 0.03],
  implements: [0.3, 0.03],
  imports: [0.3, 1],
  defines: [0.3, 0.1],
  definesNearby: [0.1, 0.1],
  copy: [0.5, 0.1],
  alike: [0.2, 0.1],
  vocabulary: [0.2, 0.1],
  length: [0, 0.1],
} satisfies Record<string, [weight: number, knee: number]>;

export type Signal = keyof typeof SIGNALS;

export function worth(signal: Signal, strength: number): number {
  const [weight = 0, knee = 1] = SIGNALS[signal];
  return weight * Math.log1p(strength / knee);
}

/** Links of one signal add up with diminishing returns, so that several kinds of tie beat many of one kind. */
export function scoreOf(links: Link[]): number {
  const sums = new Map<Signal, number>();
  for (const { signal, strength } of links) sums.set(signal, (sums.get(signal) ?? 0) + strength);
  return [...sums].reduce((score, [signal, sum]) => score + worth(signal, sum), 0);
}
