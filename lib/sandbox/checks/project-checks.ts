import type { Config } from '../../config/schema.ts';
import { messageOf } from '../../errors/message.ts';
import type { Change } from '../../repo/change/change.ts';
import { isProse } from '../../repo/paths/file-kinds.ts';
import { redact } from '../../secrets/redact.ts';
import type { Sandbox } from '../sandbox.ts';
import { type Command, type CommandKind, scriptOf } from './command.ts';
import { type FoundCommands, findCommands } from './find-commands.ts';
import { compare, placesIn, problemsIn } from './output.ts';
import { type Outcome, runCommand } from './run-command.ts';

const MAX_OUTPUT_CHARACTERS = 3000;
const NAMES_A_LINE = /\.\w+(?:[:(]|", line )\d/;

/** What a test meets in a sandbox, whatever the change did. */
const NEEDS_THE_WORLD =
  /\b(ENOTFOUND|EAI_AGAIN|ENETUNREACH|ECONNREFUSED|EROFS)\b|(listen|connect) EACCES|network is unreachable|failure in name resolution|dial (tcp|udp)\b|socket: permission denied|connection refused|not a git repository|socket\.py[\s\S]{0,300}PermissionError/i;

export interface CommandFailure {
  command: string;
  kind: CommandKind;
  /** What is new on the head. */
  output: string;
  /** The lines of the head that `output` names. */
  places: { path: string; line: number }[];
  /** `exitCode` is null if the base has none of the files that the command was given, so that it was not run there. */
  base: { exitCode: number | null; output: string };
  head: { exitCode: number; output: string };
}

export interface ProjectChecks {
  failures: CommandFailure[];
  /** The commands whose result is known: each passed on the head or is among the failures. */
  ran: string[];
  notices: string[];
}

type Run = (command: Command, revision: 'head' | 'base') => Promise<Outcome>;

function ending(lines: string[]): string {
  const text = lines.join('\n').trim();
  return text.length > MAX_OUTPUT_CHARACTERS ? `…${text.slice(-MAX_OUTPUT_CHARACTERS).toWellFormed()}` : text;
}

const beginning = (text: string) =>
  text.length > MAX_OUTPUT_CHARACTERS ? `${text.slice(0, MAX_OUTPUT_CHARACTERS).toWellFormed()}…` : text;

/** Runs the command on what the base has of its paths, and gives renamed files their new names in the output. */
async function runOnBase({ base, files }: Change, command: Command, run: Run): Promise<Outcome | undefined> {
  const renamed = files.filter(({ path, oldPath }) => path !== oldPath);
  const known = [...(await base.entries()).keys()];
  const paths = command.paths
    ?.map((path) => renamed.find((file) => file.path === path)?.oldPath ?? path)
    .filter((path) => path === '.' || known.some((other) => other === path || other.startsWith(`${path}/`)));
  if (paths?.length === 0) return undefined;
  const outcome = await run({ ...command, paths }, 'base');
  const local = (path: string) =>
    path.startsWith(`${command.folder}/`) ? path.slice(command.folder.length + 1) : path;
  const rename = (line: string) =>
    renamed.reduce((text, { oldPath, path }) => text.replaceAll(local(oldPath), () => local(path)), line);
  return { ...outcome, lines: outcome.lines.map(rename) };
}

/** What is new in a failure on the head. Throws why that cannot be told. */
async function newFailure(change: Change, command: Command, head: Outcome, run: Run) {
  const base = await runOnBase(change, command, run);
  const failedBefore = base !== undefined && base.exitCode !== 0;
  if (failedBefore && base.shortened) throw new Error('fails on the base too, with too much output to compare');
  const { added } = compare(problemsIn(head.lines), failedBefore ? problemsIn(base.lines) : []);
  if (failedBefore && added.length === 0) throw new Error('fails on the base too, and shows nothing new on the head');

  const again = await run(command, 'head');
  const { shared } = compare(added, problemsIn(again.lines));
  // Where the base passes, the exit status is enough, unless different tests fail each time.
  const differs = shared.length === 0 && (failedBefore || (added.length > 0 && command.kind === 'tests'));
  if (again.exitCode === 0 || differs) throw new Error('is flaky: its failure on the head did not come again');

  const texts = shared.length > 0 ? [...new Set(shared.map(({ text }) => text))].sort() : [ending(head.lines)];
  const isAnalyser = command.kind === 'types' || command.kind === 'lint';
  const own = texts.filter((text) => isAnalyser || !NEEDS_THE_WORLD.test(text));
  // Only the beginning is kept, so what names a line goes first.
  own.sort((a, b) => Number(NAMES_A_LINE.test(b)) - Number(NAMES_A_LINE.test(a)));
  // A runner lists a failing test twice, once without its cause.
  const explained = own.length < texts.length && own.every((text) => !text.includes('\n'));
  if (explained) throw new Error('fails on the head for want of the network or of git, which the sandbox lacks');

  // A complaint in an unknown format is understood only with what stands around it.
  const short = !failedBefore && head.lines.join('\n').length <= MAX_OUTPUT_CHARACTERS;
  const output = command.kind === 'custom' && short ? ending(head.lines) : beginning(own.join('\n'));
  return {
    output,
    places: placesIn(output, command.folder, await change.head.entries()),
    base: { exitCode: base?.exitCode ?? null, output: base ? ending(base.lines) : 'The base has none of these files.' },
    head: { exitCode: head.exitCode, output: ending(head.lines) },
  };
}

/** The commands that a change calls for. It never throws. */
export async function commandsFor(
  change: Change,
  settings: Config['sandbox'],
  signal: AbortSignal,
): Promise<FoundCommands> {
  if (!settings.checks) return { commands: [], notices: [] };
  const named = settings.commands.map((program): Command => ({ kind: 'custom', folder: '.', program }));
  if (named.length > 0) return { commands: named, notices: [] };
  const paths = change.files.flatMap(({ skip, path, oldPath }) => (skip || isProse(path) ? [] : [path, oldPath]));
  return findCommands(change, [...new Set(paths)], signal).catch((error: Error) => ({
    commands: [],
    notices: [`The project's own checks could not be found. ${error.message}`],
  }));
}

/**
 * Runs the project's own commands, and gives the failures that are new on the head. It never throws. `due` is for a
 * caller that has asked `commandsFor` already.
 */
export async function runProjectChecks(
  change: Change,
  settings: Config['sandbox'],
  sandbox: Sandbox,
  signal: AbortSignal,
  due?: FoundCommands,
): Promise<ProjectChecks> {
  const deadline = Date.now() + settings.checkSeconds * 1000;
  const { commands, notices } = due ?? (await commandsFor(change, settings, signal));
  const checks: ProjectChecks = { failures: [], ran: [], notices: [...notices] };

  const run: Run = (command, revision) => runCommand(sandbox, command, revision, deadline, signal);
  for (const [index, command] of commands.entries()) {
    const script = redact(scriptOf(command));
    const name = `\`${script.length > 120 ? `${script.slice(0, 120).toWellFormed()}…` : script}\``;
    const left = deadline - Date.now();
    if (left <= 0 || signal.aborted) {
      const others = commands.length - index - 1;
      checks.notices.push(`There was no time left to run ${name}${others > 0 ? ` and ${others} more` : ''}.`);
      break;
    }
    try {
      // One that hangs must leave time for the others.
      const until = index < commands.length - 1 ? deadline - left / 2 : deadline;
      const head = await runCommand(sandbox, command, 'head', until, signal);
      const failure = head.exitCode === 0 ? undefined : await newFailure(change, command, head, run);
      if (failure) checks.failures.push({ command: script, kind: command.kind, ...failure });
      checks.ran.push(script);
    } catch (error) {
      checks.notices.push(`${name} ${messageOf(error)}.`);
    }
  }
  return checks;
}
