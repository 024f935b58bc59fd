import type { Evidence, Finding } from '../../findings/finding.ts';
import type { Reply } from '../../findings/report.ts';
import { redactAll } from '../../secrets/redact.ts';
import type { Links } from '../links.ts';
import { assemble, kept } from '../markdown/assemble.ts';
import { prose } from '../markdown/escaping.ts';
import { evidenceFold } from '../markdown/finding.ts';
import { shortCommit } from '../wording.ts';
import { marker } from './markers.ts';

export interface ReplyOptions {
  /** The key of the `reply` marker, by which a retry finds that this was already said. */
  key: string;
  links?: Links;
  secrets?: readonly string[];
}

type Answer = { body: string; evidence?: Evidence[] };

function reply(lead: string, answer: Answer, { key, links, secrets }: ReplyOptions): string {
  const { body, evidence = [] } = redactAll(answer, secrets);
  return assemble([
    kept(marker('reply', key), lead, prose(body, 10_000)),
    { ...kept(evidenceFold(evidence, links)), steps: [1] },
  ]);
}

const STANCES: Record<Reply['stance'], string> = {
  agree: '**The code bears this out.**',
  alternative: '**There may be another way.**',
  disagree: '**The code suggests otherwise.**',
  'already-handled': '**This looks already handled.**',
};

/** In a thread that someone else started. */
export const threadReply = (answer: Reply, options: ReplyOptions): string =>
  reply(STANCES[answer.stance], answer, options);

/** In a finding's own thread, once a later commit has fixed all of it or, by its `state`, part of it. */
export function fixReply({ state, update = '' }: Finding, options: ReplyOptions): string {
  const commit = options.links?.head ? ` as of ${shortCommit(options.links.head)}` : '';
  return reply(`**${state === 'fixed' ? 'Fixed' : 'Partly fixed'}${commit}.**`, { body: update }, options);
}

/** An answer to a question or to a reply, or any other short comment. The body is treated as untrusted. */
export const answerReply = (answer: Answer, options: ReplyOptions): string => reply('', answer, options);
