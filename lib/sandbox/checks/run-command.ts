import { once } from 'node:events';
import { posix } from 'node:path';
import { upFrom } from '../../repo/paths/folders.ts';
import { type Sandbox, type Script, shellWord } from '../sandbox.ts';
import { type Command, scriptOf } from './command.ts';
import { steadyLines } from './output.ts';

const VARIABLES = 'CI=true NO_COLOR=1 GOPROXY=off GOTOOLCHAIN=local PYTHONHASHSEED=0';
const MISSING_TOOL = /^\S*python[\d.]*: No module named|^go: .*(requires go|GOPROXY=off)/;
const MISSING_PACKAGE =
  /Cannot find (module|package|type definition)|Failed to (resolve|load url)|No module named|import-not-found|could not be resolved|GOPROXY=off|missing go\.sum/i;

export interface Outcome {
  exitCode: number;
  lines: string[];
  /** The middle of the output is missing. */
  shortened: boolean;
}

/** Puts on the PATH what npm would: the programs of the package, and of each workspace above it. */
function preamble(folder: string): string {
  const programs = upFrom(folder).map((each) => `"$PWD"/${shellWord(posix.join(each, 'node_modules/.bin'))}`);
  return `export ${VARIABLES} PATH=${programs.join(':')}:"$PATH"`;
}

/** Runs a command until `deadline`. Unless its result says something about the code, it throws the rest of a notice. */
export async function runCommand(
  sandbox: Sandbox,
  command: Command,
  revision: Script['revision'],
  deadline: number,
  signal: AbortSignal,
): Promise<Outcome> {
  const unknown = (what: string) =>
    new Error(revision === 'head' ? what : `fails on the head, but could not be compared: on the base it ${what}`);
  const left = Math.max(1, Math.ceil(deadline - Date.now()));
  // The script's own limit does not cover the install of the base, which it may have to wait for.
  const timeUp = AbortSignal.timeout(left);
  const stop = AbortSignal.any([signal, timeUp]);
  const script = `${preamble(command.folder)}\n${scriptOf(command)}`;
  const result = await Promise.race([
    sandbox.run({ script, revision, seconds: left / 1000, background: true }, stop),
    once(stop, 'abort').then(() => Promise.reject(stop.reason)),
  ]).catch((error: Error) => {
    if (signal.aborted) throw unknown('was cut off by the end of the review');
    if (timeUp.aborted) return { exitCode: null, cutOffBy: 'time', output: '', incomplete: false };
    throw unknown(`could not be run: ${error.message.replace(/\.$/, '')}`);
  });
  const { exitCode, cutOffBy, output, incomplete } = result;
  if (exitCode === null) throw unknown(`was cut off by the limit on ${cutOffBy}`);

  const lines = steadyLines(output);
  const says = (pattern: RegExp) => exitCode !== 0 && lines.some((line) => pattern.test(line));
  if (exitCode === 126 || exitCode === 127 || says(MISSING_TOOL))
    throw unknown('could not be run: a program that it needs is not installed');
  if (exitCode === 137 || says(/JavaScript heap out of memory/)) throw unknown('was cut off by the limit on memory');
  if (incomplete && says(MISSING_PACKAGE)) throw unknown('could not be run: not every dependency is installed');
  // Pytest and unittest end so when the files hold no test.
  const foundNoTest = exitCode === 5 && says(/no tests ran/i);
  return { exitCode: foundNoTest ? 0 : exitCode, lines, shortened: /^\[\d+ bytes not shown\]$/m.test(output) };
}
