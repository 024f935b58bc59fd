import type { Config } from '../../config/schema.ts';
import { ReviewContext } from '../../findings/context.ts';
import type { Range } from '../../repo/change/change.ts';
import { trackerAccessFromEnv } from '../../tickets/access.ts';
import { fetchTickets } from '../../tickets/tickets.ts';

const COMMITS_READ = 20;

/** With no pull request, the commit messages say what a change is for, and they and the branch name its tickets. */
export async function localContext({ repo, base, tip }: Range, config: Config, head = 'HEAD'): Promise<ReviewContext> {
  const [log, branch] = await Promise.all([
    repo.text([
      'log',
      '-z',
      '--no-merges',
      '--reverse',
      `--max-count=${COMMITS_READ}`,
      '--format=%B',
      `${base.id}..${tip}`,
      '--',
    ]),
    repo.text(['rev-parse', '--abbrev-ref', '--verify', '--end-of-options', head], { allow: [128] }),
  ]);
  const [title = '', ...rest] = log.replaceAll('\0', '\n').split('\n');
  const description = rest.join('\n').trim();
  const found = await fetchTickets(
    { title, body: description, branch },
    config.tickets,
    trackerAccessFromEnv(process.env),
  );
  return ReviewContext.parse({ title, description, requested: true, ...found });
}
