import * as z from 'zod';
import type { TrackerAccess } from './access.ts';
import { accept, ask } from './request.ts';
import { required, type TicketReader, WebLink } from './tracker.ts';

const Story = z.object({
  name: z.string(),
  description: z.string().nullish(),
  app_url: WebLink,
  tasks: z.array(z.object({ description: z.string(), complete: z.boolean() })).catch([]),
});

export function shortcutReader(access: TrackerAccess, signal: AbortSignal): TicketReader {
  const headers = { 'shortcut-token': required(access, 'shortcutToken') };
  const base = access.shortcutUrl ?? 'https://api.app.shortcut.com';
  return async (id) => {
    const number = id.replace(/\D/g, '');
    const story = accept(await ask(base, `/api/v3/stories/${number}`, { headers, signal }), Story);
    const tasks = story.tasks.map(({ description, complete }) => `- [${complete ? 'x' : ' '}] ${description}`);
    const body = [story.description, tasks.join('\n')].filter(Boolean).join('\n\n');
    return { id: `sc-${number}`, title: story.name, body, url: story.app_url };
  };
}
