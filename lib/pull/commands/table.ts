import { marker } from '../../report/comments/markers.ts';
import { codeSpan, paragraphs, phrase } from '../../report/markdown/escaping.ts';
import { nothing } from '../admission/decision.ts';
import { say } from '../show.ts';
import { ask } from './ask.ts';
import { describe } from './describe.ts';
import { dismiss } from './dismiss.ts';
import { fix } from './fix.ts';
import { followUps } from './follow-ups.ts';
import type { Definition } from './order.ts';
import { override } from './override.ts';
import type { Command } from './parse.ts';
import { pause, resume, review } from './review.ts';

/** Its text is what was wrong with another command. */
const help: Definition = {
  usage: { help: 'shows this list' },
  async obey(host, { id, thread, text }) {
    const rows = Object.values(COMMANDS)
      .flatMap(({ usage }) => Object.entries(usage))
      .map(([rest, effect]) => `- ${codeSpan(`${host.word} ${rest}`.trim())} ${effect}.`);
    const start = [marker('reply', `command-${id}`), text && phrase(text), 'Anyone with write access can comment:'];
    await say(host, thread, paragraphs(...start, rows.join('\n')));
    return nothing('The commands are listed.');
  },
};

/** Every command, in the order of the help. One that is added here works in a deployment and in the Action. */
const COMMANDS: Record<string, Definition> = {
  review,
  ask,
  fix,
  describe,
  dismiss,
  override,
  pause,
  resume,
  'follow-ups': followUps,
  help,
};

/** What a command means. A first word that names none is an option of a review, and a mistake asks for help. */
export function lookUp(command: Command): Command & Definition {
  const named = Object.hasOwn(COMMANDS, command.name) ? COMMANDS[command.name] : undefined;
  const meant = named
    ? { ...named, ...command }
    : { ...review, name: 'review', text: `${command.name} ${command.text}` };
  const problem = meant.problemWith?.(meant.text);
  return problem || named === help ? { ...help, name: 'help', text: problem ?? '' } : meant;
}
