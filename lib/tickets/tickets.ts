import type { Config } from '../config/schema.ts';
import type { Ticket } from '../findings/context.ts';
import { clip } from '../review/passes/layout.ts';
import type { TrackerAccess } from './access.ts';
import { jiraReader } from './jira.ts';
import { linearReader } from './linear.ts';
import { type ChangeText, ticketIds } from './mentions.ts';
import { TrackerError } from './request.ts';
import { shortcutReader } from './shortcut.ts';
import type { TicketReader } from './tracker.ts';

const MAX_TICKETS = 5;
const MAX_TITLE_CHARACTERS = 300;
const MAX_BODY_CHARACTERS = 20_000;
const TIMEOUT_MS = 10_000;

const READERS = { Jira: jiraReader, Linear: linearReader, Shortcut: shortcutReader };
type Tracker = keyof typeof READERS;

/** A team that is moving from one tracker to another may list a prefix under both. */
function trackersByPrefix({ jira, linear, shortcut }: Config['tickets']): Map<string, Tracker[]> {
  const listed = { Jira: jira, Linear: linear, Shortcut: shortcut ? ['sc'] : [] };
  const trackers = new Map<string, Tracker[]>();
  for (const [tracker, prefixes] of Object.entries(listed) as [Tracker, string[]][]) {
    for (const prefix of new Set(prefixes.map((text) => text.toUpperCase()))) {
      trackers.set(prefix, [...(trackers.get(prefix) ?? []), tracker]);
    }
  }
  return trackers;
}

/** The tickets that a change names. One that cannot be read becomes a notice, and never stops the review. */
export async function fetchTickets(
  text: ChangeText,
  config: Config['tickets'],
  access: TrackerAccess,
  signal = AbortSignal.timeout(TIMEOUT_MS),
): Promise<{ tickets: Ticket[]; notices: string[] }> {
  const trackers = trackersByPrefix(config);
  const named = ticketIds(text, new Set(trackers.keys()));
  const readers: Partial<Record<Tracker, TicketReader>> = {};

  async function read(id: string): Promise<{ id: string; ticket?: Ticket; faults: string[] }> {
    const faults: string[] = [];
    for (const tracker of trackers.get(id.replace(/-\d+$/, '')) ?? []) {
      try {
        readers[tracker] ??= READERS[tracker](access, signal);
        const { title, body, ...rest } = await readers[tracker](id);
        const ticket = { ...rest, title: clip(title, MAX_TITLE_CHARACTERS), body: clip(body, MAX_BODY_CHARACTERS) };
        return { id, ticket, faults: [] };
      } catch (error) {
        if (!(error instanceof TrackerError)) throw error;
        faults.push(`from ${tracker}: ${error.message}`);
      }
    }
    return { id, faults };
  }

  const results = await Promise.all(named.slice(0, MAX_TICKETS).map(read));
  const notices = [...new Set(results.flatMap(({ faults }) => faults))].map((fault) => {
    const ids = results.filter(({ faults }) => faults.includes(fault)).map(({ id }) => id);
    return `${ids.join(', ')} could not be read ${fault}.`;
  });
  if (named.length > MAX_TICKETS) {
    notices.push(`The change names ${named.length} tickets. Only the first ${MAX_TICKETS} were looked up.`);
  }
  return { tickets: results.flatMap(({ ticket }) => ticket ?? []), notices };
}
