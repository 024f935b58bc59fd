import type { LoadedConfig } from '../../config/load.ts';
import type { Profile } from '../../config/schema.ts';
import type { FixOrder } from '../fix/order.ts';
import type { Question } from '../question.ts';

/** What someone with write access asked for. */
export interface Wish {
  full: boolean;
  profiles: Profile[];
}

/** What a host has left to do, which is whatever needs the model. `why` is for the log. */
export type Decision =
  | { next: 'review'; loaded: LoadedConfig; wish?: Wish }
  | { next: 'answer'; loaded: LoadedConfig; question: Question; requested: boolean }
  | { next: 'fix'; loaded: LoadedConfig; order: FixOrder }
  | { next: 'nothing'; why: string };

export const nothing = (why: string) => ({ next: 'nothing', why }) as const;

export const PLAIN_REVIEW: Wish = { full: false, profiles: [] };

/** Whether it asks for passes that an ordinary review does not run. */
export const wantsMore = (wish: Wish | undefined): boolean =>
  wish !== undefined && (wish.full || wish.profiles.length > 0);
