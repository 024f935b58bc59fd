import type { PassRecord } from '../findings/report.ts';
import { type Found, joinFound } from './find/found.ts';
import { type Judged, joinJudged } from './judge/judged.ts';
import type { PassEvent } from './reuse/reuse.ts';

export type ReviewEvent =
  PassEvent | { type: 'found'; part: Partial<Found> } | { type: 'judged'; part: Partial<Judged> };

export interface SoFar {
  found: Found;
  judged: Judged;
  passes: PassRecord[];
  notices: string[];
  /** The stored form of each answer that the review rests on, by key. */
  answers: Record<string, unknown>;
}

/** What a review has learnt by the last of these events. */
export const soFar = (events: readonly ReviewEvent[]): SoFar => ({
  found: joinFound(events.flatMap((event) => (event.type === 'found' ? event.part : []))),
  judged: joinJudged(events.flatMap((event) => (event.type === 'judged' ? event.part : []))),
  passes: events.flatMap((event) => (event.type === 'pass-ended' ? event.record : [])),
  notices: [...new Set(events.flatMap((event) => (event.type === 'notice' ? event.text : [])))],
  answers: Object.fromEntries(
    events.flatMap((event) => (event.type === 'answer-used' ? [[event.key, event.stored]] : [])),
  ),
});
