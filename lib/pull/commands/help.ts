import { Profile } from '../../config/schema.ts';
import { marker } from '../../report/markers.ts';
import { codeSpan, paragraphs, phrase } from '../../report/safe-markdown.ts';

const COMMANDS = [
  ['', 'reviews what has changed since the last review'],
  ['full', 'reviews everything afresh'],
  ['security', `reviews with a focus: ${Profile.options.join(', ')}`],
  ['ask QUESTION', 'answers from the code'],
  ['dismiss REASON', 'dismisses a finding, as a reply in its thread'],
  ['dismiss ID REASON', 'dismisses any finding, by its id in the summary'],
  ['override REASON', 'lets this commit through the gate'],
  ['pause', 'stops reviews of this pull request'],
  ['resume', 'starts them again'],
  ['follow-ups', 'files the summary’s follow-ups as issues'],
  ['help', 'shows this list'],
];

/** `word` is the trigger word, and `problem` says what was wrong with a command. */
export function helpComment(word: string, key: string, problem?: string): string {
  const rows = COMMANDS.map(([rest, effect]) => `- ${codeSpan(`${word} ${rest}`.trim())} ${effect}.`);
  return paragraphs(
    marker('reply', key),
    problem && phrase(problem),
    'Anyone with write access can comment:',
    rows.join('\n'),
  );
}
