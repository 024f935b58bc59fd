import { ConfigError } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import { triggerRefusal } from '../config/triggers.ts';
import type { GitHub } from '../github/client/client.ts';
import { isBot } from '../github/people.ts';
import { type Pull, readChangedPaths, readTwins, rulingBranch } from '../github/pulls/pull.ts';
import { type SummaryOptions, summarySections } from '../report/comments/summary.ts';
import { assemble, kept } from '../report/markdown/assemble.ts';
import { type Facts, passes, rulingOn } from './gate.ts';
import type { Check, PullHost } from './host.ts';
import { readReception, withDismissals } from './reception.ts';
import { overrideOf } from './state.ts';

/** Why the configuration asks for no review of the pull request as it is now. */
export async function skipOf(github: GitHub, pull: Pull, config: Config): Promise<string | undefined> {
  if (pull.state !== 'open') return `The pull request is ${pull.state}.`;
  const changedPaths = config.triggers.paths.length > 0 ? await readChangedPaths(github, pull) : undefined;
  const baseBranch = rulingBranch(pull).branch;
  return triggerRefusal(config, { ...pull, baseBranch, bot: isBot(pull.author), changedPaths });
}

/** What is known about a pull request without reviewing it. */
export async function readFacts(host: PullHost, pull = host.pull): Promise<Facts> {
  const { head } = pull;
  const { state, current } = await host.recall(pull);
  const review = current && withDismissals(current, await readReception(host, pull, state), head);
  const override = overrideOf(state, pull);
  // An override is for when things are broken, so it does not wait for the configuration.
  const loaded = override ? undefined : await host.configOf(pull);
  if (!loaded || loaded instanceof ConfigError) return { head, gate: 'unknown', override, review };
  const skip = review ? undefined : await skipOf(host.github, pull, loaded.config);
  return { head, gate: loaded.config.gate, review, skip, halt: state.paused ? { state: 'paused' } : undefined };
}

export function checkFrom(facts: Facts, word: string, options: SummaryOptions = {}): Check {
  const ruling = rulingOn(facts, word);
  const review = facts.review ? summarySections(facts.review, options) : [];
  return { ...ruling, facts, summary: assemble([kept(ruling.advice), ...review]) };
}

/** The check of the pull request's head. Before it passes, the other pull requests on that commit are heard. */
export async function checkOfHead(host: PullHost, facts: Facts, options?: SummaryOptions): Promise<Check> {
  const others = passes(rulingOn(facts, host.word)) ? await readTwins(host.github, host.pull) : [];
  const twins = await Promise.all(others.map(async (pull) => ({ ...pull, facts: await readFacts(host, pull) })));
  return checkFrom({ ...facts, twins }, host.word, options);
}
