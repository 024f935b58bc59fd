import type { Report } from '../../findings/report.ts';
import { standing } from '../../findings/standing.ts';
import { redactAll } from '../../secrets/redact.ts';
import { assemble, kept, type Section } from '../markdown/assemble.ts';
import { codeSpan, phrase } from '../markdown/escaping.ts';
import { fullForms } from '../markdown/finding.ts';
import { findingSections, labelLine, linksOf, STEPS } from '../markdown/sections.ts';
import { headline } from '../outcome.ts';
import { shortCommit } from '../wording.ts';
import { marker } from './markers.ts';
import { bannerOf, type SummaryOptions } from './summary.ts';

export interface ReviewProgress {
  /** `waiting` is for a maintainer's go-ahead. */
  state: 'in-progress' | 'queued' | 'waiting' | 'paused' | 'unreviewed';
  head: string;
  /** A sentence more, such as why it is queued. */
  reason?: string;
  /** The command that asks for a review, if it is not `/review`. */
  command?: string;
  /** The report of the checks that need no model, once they have run. */
  checks?: Report;
  /** The last review, whose findings stay in view. The options' `inline` speaks of these. */
  previous?: Report;
}

/** The state in words, with what to do next. The text is Markdown. */
export function progressWords({ state, head, command = '/review' }: ReviewProgress): [title: string, text: string] {
  const commit = shortCommit(head);
  switch (state) {
    case 'in-progress':
      return [`Reviewing ${commit}…`, 'The result will replace this comment.'];
    case 'queued':
      return [`The review of ${commit} is queued`, 'It will start by itself.'];
    case 'waiting':
      return [
        'Waiting for a maintainer',
        `${commit} has not been reviewed. Someone with write access can start the review by commenting ${codeSpan(command)}.`,
      ];
    case 'unreviewed':
      return [
        `${commit} has not been reviewed`,
        `Someone with write access can start a review by commenting ${codeSpan(command)}.`,
      ];
    case 'paused':
      return [
        'Reviews are paused',
        `New commits are not reviewed until someone with write access comments ${codeSpan(`${command} resume`)}.`,
      ];
  }
}

function checksSection(checks: Report, previous: Report | undefined, options: SummaryOptions): Section {
  const known = new Set(previous?.findings.map(({ id }) => id));
  const links = linksOf(checks, options);
  const fresh = standing(checks, 'post').filter(({ id, state }) => state === 'new' && !known.has(id));
  return {
    start: '#### Found so far, by checks that need no model',
    items: fresh.map((finding) => fullForms(finding, links)),
    steps: STEPS.confirmed,
  };
}

function previousSections(previous: Report, options: SummaryOptions): Section[] {
  const sections = findingSections(previous, options);
  if (sections.every(({ items }) => items.length === 0)) return [];
  const commit = previous.head ? `, of ${shortCommit(previous.head)}` : '';
  return [kept('---', `**The last review${commit}:** ${headline(previous)}.`), ...sections];
}

/** Stands in the summary's place, under the same marker, until there is a result. */
export function progressComment(unredacted: ReviewProgress, options: SummaryOptions = {}): string {
  const progress = redactAll(unredacted, options.secrets);
  const { reason, checks, previous } = progress;
  const [title, text] = progressWords(progress);
  return assemble(
    [
      kept(marker('summary', options.key)),
      bannerOf(options),
      kept(`### ${title}`, labelLine(options.label)),
      kept(reason ? `${phrase(reason)} ${text}` : text),
      ...(checks ? [checksSection(checks, previous, options)] : []),
      ...(previous ? previousSections(previous, options) : []),
    ],
    options.maxBytes,
  );
}
