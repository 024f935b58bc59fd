import * as z from 'zod';
import { Severity } from '../findings/finding.ts';
import { Effort } from '../model/conversation.ts';

const section = <Shape extends z.ZodRawShape>(description: string, shape: Shape) => {
  const object = z.strictObject(shape);
  return object.prefault({} as z.input<typeof object>).describe(description);
};
const list = <Item extends z.ZodType>(item: Item, description: string) =>
  z.array(item).max(200).default([]).describe(description);
const flag = (value: boolean, description: string) => z.boolean().default(value).describe(description);
const share = (value: number, description: string) => z.number().min(0).max(1).default(value).describe(description);
const dollars = (value: number, description: string) => z.number().positive().default(value).describe(description);
const count = (value: number, least: number, most: number, description: string) =>
  z.int().min(least).max(most).default(value).describe(description);

const Name = z.string().trim().min(1).max(200);
const Glob = Name.regex(/[^!/]/, 'must be a pattern such as "src/**"');
const Prose = z.string().max(10_000);
const Prefix = Name.regex(/^[A-Za-z][A-Za-z0-9_]*$/, 'must be the part of a ticket id before the dash, such as "ENG"');
// The one free-form value that reaches the model client, so it must not be able to pass for an address.
const ModelName = Name.regex(/^(?!.*\/\/)\w[\w.:@/-]*$/, 'must be the name of a model, such as "claude-opus-5-5"');

export const Profile = z.enum(['security', 'tests', 'docs', 'first-time']);
export type Profile = z.infer<typeof Profile>;

function passModel(model: string, effort: Effort, description: string) {
  const full = z.strictObject({
    model: ModelName.default(model).describe('The name of the model.'),
    effort: Effort.default(effort).describe('How hard it thinks.'),
  });
  return z
    .union([full, ModelName])
    .prefault({})
    .describe(description)
    .transform((choice) => (typeof choice === 'string' ? { model: choice, effort } : choice));
}

const PathSettings = z.strictObject({
  match: z.array(Glob).min(1).max(200).describe('Globs of the files that this entry is for.'),
  instructions: Prose.optional().describe('What to look for in these files.'),
  model: ModelName.optional().describe('The model of their per-file pass.'),
  effort: Effort.optional().describe('The effort of their per-file pass.'),
});

const DocsRule = z.strictObject({
  when: z.array(Glob).min(1).max(200).describe('Globs of source files.'),
  update: z.array(Glob).min(1).max(200).describe('Globs of the docs to edit when one of those changes.'),
  commit: flag(false, 'Commit the edit, if fix.enabled allows it. Otherwise it is proposed.'),
});

/** `.github/assay.yml`. Its output is valid input, so a stored copy can be parsed again. */
export const Config = z.strictObject({
  ignore: list(Glob, 'Globs of files to skip.'),
  triggers: section('Which pull requests are reviewed without being asked.', {
    drafts: flag(false, 'Review drafts.'),
    bots: flag(false, 'Review pull requests that a bot opened.'),
    outsiders: flag(false, 'Review pull requests of people without write access.'),
    push: flag(true, 'Review again after each push.'),
    labels: list(Name, 'Review only pull requests with one of these labels.'),
    skipLabel: Name.default('assay:skip').describe('Do not review a pull request with this label.'),
    branches: list(Glob, 'Review only pull requests into these branches.'),
    paths: list(Glob, 'Review only pull requests that change these files.'),
  }),
  models: section('The model and effort of each pass.', {
    file: passModel('claude-sonnet-5-5', 'medium', 'The per-file pass.'),
    crossFile: passModel('claude-opus-5-5', 'high', 'The cross-file pass.'),
    verify: passModel('claude-opus-5-5', 'medium', 'The pass that verifies each finding.'),
  }),
  paths: list(PathSettings, 'Instructions, model and effort for some files.'),
  sensitivePaths: list(Glob, 'Globs of files that always get the full review, besides the built-in list.'),
  thresholds: section('How confidence decides the route of a finding.', {
    autoPost: share(0.8, 'From this confidence on, a minor finding is posted inline.'),
    needsHuman: share(0.4, 'From this confidence on, a finding is a question in the summary. Below, it is dropped.'),
  }),
  maxInlineComments: count(10, 0, 50, 'The most inline comments in one review. The rest go to the summary.'),
  minSeverity: Severity.default('minor').describe('The lowest severity to report.'),
  instructions: Prose.default('').describe('What every pass should know or look for.'),
  checklist: list(z.string().trim().min(1).max(1000), 'Points that the team wants checked in every change.'),
  profiles: list(Profile, 'What to focus on besides defects.'),
  gate: z
    .enum(['off', ...Severity.options])
    .default('off')
    .describe('Fail the check run on a finding of this severity or worse.'),
  needsHuman: section('What to do when a finding needs a human.', {
    label: Name.optional().describe('A label to add to the pull request.'),
    reviewers: list(Name, 'Users, or teams as org/team, to ask for a review.'),
  }),
  limits: section("Limits of one review. They can lower the deployment's limits, not raise them.", {
    maxCostUsd: dollars(5, 'The most that a review may cost, in US dollars.'),
    timeoutSeconds: count(900, 1, 86_400, 'The longest that a review may take.'),
    maxTurns: count(12, 1, 200, 'The most model calls in one pass.'),
  }),
  tickets: section('Which ticket ids to look up in the title, description and branch.', {
    jira: list(Prefix, 'Keys of Jira projects.'),
    linear: list(Prefix, 'Keys of Linear teams.'),
    shortcut: flag(false, 'Look up Shortcut stories, written sc-123.'),
  }),
  conversation: section('How Assay takes part in threads.', {
    maxReplies: count(3, 0, 20, 'The most replies by Assay in one of its threads.'),
    answerThreads: flag(true, 'Reply to the threads of people and other bots where there is evidence to add.'),
  }),
  learning: section('What Assay learns from the outcomes of its findings.', {
    threshold: flag(true, 'Move thresholds.autoPost toward 80% of comments acted on.'),
    lessons: flag(true, 'Show later reviews the findings that maintainers dismissed.'),
    minAutoPost: share(0.7, 'The lowest that learning may set thresholds.autoPost.'),
    maxAutoPost: share(0.95, 'The highest that learning may set thresholds.autoPost.'),
  }),
  sandbox: section('Where dependencies are read and scripts are run.', {
    enabled: flag(true, 'Use the sandbox where the deployment has one.'),
    installScripts: flag(false, 'Let dependencies run their install scripts.'),
    setup: Prose.optional().describe('A shell command to run after dependencies are installed.'),
    checks: flag(true, "Run the project's own type checker, linter and tests on the head and the base."),
    commands: list(
      z.string().trim().min(1).max(1000),
      'Shell commands to run in place of those found in the manifests.',
    ),
    checkSeconds: count(120, 1, 900, 'The longest that those commands may take together.'),
    scriptSeconds: count(30, 1, 300, 'The longest that one script may run.'),
  }),
  fix: section('Patches that Assay writes.', {
    enabled: flag(false, 'Let Assay commit a fix to the branch of a pull request.'),
    maxFiles: count(10, 1, 100, 'The most files in one patch.'),
    maxLines: count(300, 1, 5000, 'The most added and removed lines in one patch.'),
    waitMinutes: count(60, 1, 360, 'How long a deployment waits for the required checks of its commit.'),
    protect: list(Glob, 'Globs of files that no patch may edit, besides the built-in list.'),
    docs: list(DocsRule, 'Docs to keep in step with source files.'),
  }),
  triage: section('What Assay does with a new issue.', {
    enabled: flag(false, 'Label each new issue and comment on it.'),
    kinds: list(Name, 'The labels that may name its kind.').default([
      'bug',
      'enhancement',
      'documentation',
      'question',
    ]),
    priorities: list(Name, 'The labels that may name its priority, highest first.'),
    maxCostUsd: dollars(0.5, 'The most that one issue may cost, in US dollars.'),
  }),
  debt: section('The nightly debt report.', {
    enabled: flag(false, 'Make a report for this repository.'),
    maxCostUsd: dollars(2, 'The most that one report may cost, in US dollars.'),
    model: ModelName.default('claude-sonnet-5-5').describe('The model that reads the files.'),
    dismissed: list(Name, 'Ids of items never to report again.'),
  }),
});
export type Config = z.infer<typeof Config>;

/** Those that a review may call. */
export const modelsOf = ({ models, paths }: Config): string[] =>
  [...Object.values(models), ...paths].flatMap(({ model }) => model ?? []);
