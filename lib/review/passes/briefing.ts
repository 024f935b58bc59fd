import type { Rule } from '../../config/rules.ts';
import type { Config } from '../../config/schema.ts';
import type { FailedCheck, Thread } from '../../findings/context.ts';
import type { Evidence, Finding } from '../../findings/finding.ts';
import type { ChangedFile } from '../../repo/change/changed-files.ts';
import { globMatcher } from '../../repo/paths/globs.ts';
import { splitLines } from '../../repo/text/text.ts';
import type { ReviewRequest } from '../host.ts';
import { atMost, clip, inline, numbered, quoted, revisionOf, sections, showEvidence, tag } from './layout.ts';

const LISTED_FILES = 100;

const showRules = (rules: Rule[]) =>
  sections(...rules.map(({ path, text }) => tag('team_rules', numbered(splitLines(text)), { path })));

/** What the team asks of every review. */
export function generalGuidance(config: Config, rules: Rule[]): string {
  const checklist = config.checklist.map((point) => `- ${point}`);
  return sections(
    showRules(rules.filter((rule) => rule.general)),
    tag('team_guidance', [
      config.instructions,
      checklist.length > 0 &&
        'Check each of these where it applies. A point that the change fails is a finding, under `rule`.',
      ...checklist,
    ]),
  );
}

/** What the team asks of these paths in particular. */
export function guidanceFor(config: Config, rules: Rule[], paths: string[]): string {
  const entries = config.paths.filter(({ match }) => paths.some(globMatcher(match)));
  return sections(
    showRules(rules.filter((rule) => !rule.general && paths.some((path) => rule.appliesTo(path)))),
    ...entries.map(({ match, instructions }) => tag('team_guidance', instructions, { for: match.join(', ') })),
  );
}

function describeFile({ path, oldPath, status, skip }: ChangedFile): string {
  const name = oldPath === path ? inline(path) : `${inline(oldPath)} to ${inline(path)}`;
  return `${status} ${name}${skip ? ` (not shown: ${skip})` : ''}`;
}

function showCheck({ name, summary, annotations, preExisting }: FailedCheck): string {
  const notes = annotations.slice(0, 10).map(({ path, line, message }) => `${path}:${line}: ${clip(message, 300)}`);
  return tag('failed_check', quoted([clip(summary, 800), ...notes].join('\n')), {
    name,
    on_base: preExisting ? 'fails too' : 'not known to fail',
  });
}

export const showComments = (comments: Thread['comments']): string[] =>
  comments.map(({ author, body }) => `${inline(author)} wrote:\n${quoted(body, 1500)}`);

type Point = Pick<Finding, 'path' | 'line' | 'startLine' | 'side' | 'severity' | 'title' | 'body'>;

/** A claim or a finding, for a pass that may refer to it by `id`. */
export function showPoint(id: string, point: Point, quotes: Evidence[] = []): string {
  const { path, line, startLine = line, side, severity, title, body } = point;
  const attributes = { id, path, line: startLine, revision: revisionOf(side), severity };
  return tag('finding', [quoted(`${title}\n${body}`, 1200), ...quotes.map(showEvidence)], attributes);
}

/** A long thread keeps the comment that began it and the latest ones. */
export const showThread = ({ id, path, line, comments }: Thread): string =>
  tag('thread', showComments(comments.filter((_, index) => index === 0 || index >= comments.length - 4)), {
    id,
    path,
    line,
  });

export const today = (): string =>
  `Today is ${new Date().toISOString().slice(0, 10)}. Versions, APIs and language features may be newer than you know, so none is wrong for being unfamiliar.`;

/**
 * The text that every pass of one review begins with, and that the model's cache therefore holds once. Of this only the
 * team's guidance decides whether an answer is reused: a new date, description or CI result alone is worth no new pass.
 */
export function briefing({ change, config, context }: ReviewRequest, rules: Rule[]): string {
  const lessons = context.lessons
    .slice(0, 20)
    .map(({ path, title, reason }) => quoted(`${path}: ${title}\nReason: ${reason}`, 500));
  return sections(
    generalGuidance(config, rules),
    `${today()} You have ${config.limits.maxTurns} turns, the answer included, and each can hold many tool calls.`,
    lessons.length > 0 &&
      tag('dismissed_before', [
        'Maintainers turned these findings down. Raise one like them only where their reason does not apply.',
        ...lessons,
      ]),
    tag(
      'description',
      (context.title || context.description) && quoted(`${context.title}\n\n${context.description}`, 6000),
    ),
    ...context.tickets.map(({ id, title, body }) => tag('ticket', quoted(`${title}\n\n${body}`, 6000), { id })),
    ...context.failedChecks.slice(0, 5).map(showCheck),
    tag('files_in_change', atMost(change.files.map(describeFile), LISTED_FILES)) || 'The change is empty.',
  );
}
