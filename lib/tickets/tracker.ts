import * as z from 'zod';
import type { Ticket } from '../findings/context.ts';
import { settingName, type TrackerAccess } from './access.ts';
import { TrackerError } from './request.ts';

/** Throws a `TrackerError` if the ticket cannot be read. */
export type TicketReader = (id: string) => Promise<Ticket>;

/** A link that is not to a web page is left out. */
export const WebLink = z
  .url({ protocol: /^https?$/ })
  .optional()
  .catch(undefined);

export function required(access: TrackerAccess, key: keyof TrackerAccess): string {
  const value = access[key];
  if (!value) throw new TrackerError(`${settingName(key)} is not set`);
  if (/[^\x21-\x7e]/.test(value)) throw new TrackerError(`${settingName(key)} holds a space or an odd character`);
  return value;
}
