import { loadRules } from '../config/rules.ts';
import type { Config } from '../config/schema.ts';
import { openDependencies } from '../dependencies/dependencies.ts';
import type { ReviewContext } from '../findings/context.ts';
import { digest } from '../findings/digest.ts';
import type { Change } from '../repo/change/change.ts';
import { SandboxAccess } from '../sandbox/access.ts';
import { Sources } from './evidence/sources.ts';
import type { ReviewHost, ReviewRequest } from './host.ts';
import { briefing, generalGuidance, guidanceFor } from './passes/briefing.ts';
import type { RunPass, Setting } from './passes/converse.ts';
import { type PassName, systemPrompt } from './prompts.ts';
import { type ReadSets, readSets } from './reuse/reads.ts';
import { type PassEvent, reusing } from './reuse/reuse.ts';
import { historyTool } from './tools/history.ts';
import { installedAccess } from './tools/installed.ts';
import { readingTools } from './tools/reading.ts';
import { scriptTool } from './tools/running.ts';
import { searchingTools } from './tools/searching.ts';

/** The collaborators of any job on one change. Each stage picks those that it uses, and none writes into them. */
export interface Session {
  readonly change: Change;
  readonly config: Config;
  readonly context: ReviewContext;
  readonly signal: AbortSignal;
  readonly hasModel: boolean;
  readonly sources: Sources;
  readonly sandbox: SandboxAccess | undefined;
  readonly runPass: RunPass;
  readonly unchanged: ReadSets['unchanged'];
  /** What the team asks of these paths in particular. */
  guidance(paths: string[]): string;
  notify(notice: string): void;
}

export async function openSession(
  request: ReviewRequest,
  host: ReviewHost,
  emit: (event: PassEvent) => void,
): Promise<Session> {
  const { change, config, context, previous, salt } = request;
  const { signal, store, registries = {} } = host;
  const notify = (text: string) => emit({ type: 'notice', text });
  const paths = change.files.filter((file) => !file.skip).flatMap((file) => [file.path, file.oldPath]);
  const { rules, notices } = await loadRules(change.trusted, [...new Set(paths)]);
  for (const notice of [...context.notices, ...notices]) notify(notice);

  const sandbox = host.sandbox && new SandboxAccess(host.sandbox, signal, { add: notify });
  const installed = installedAccess(openDependencies({ change, registries, signal }), sandbox);
  const sources = new Sources(change, rules, { read: (path) => installed.use((from) => from.read(path)) });
  const tools = [
    ...readingTools(change, installed),
    ...searchingTools(change, installed),
    historyTool(change),
    ...(sandbox ? [scriptTool(sandbox)] : []),
  ];
  const profiles = config.profiles.filter((profile) => profile !== 'first-time' || context.firstContribution);
  const setting: Setting = {
    ...host,
    sources,
    briefing: briefing(request, rules),
    maxTurns: config.limits.maxTurns,
    systemOf: ({ name, system }, withSandbox = true) =>
      system ?? systemPrompt(name as PassName, profiles, withSandbox && sandbox !== undefined),
  };
  const reads = readSets(change, tools, signal);
  const memory = { previous: previous?.memory.answers, store, salt, guidance: digest(generalGuidance(config, rules)) };
  return {
    ...{ change, config, context, signal, sources, sandbox, notify },
    hasModel: host.model !== undefined,
    runPass: reusing(setting, memory, reads, emit),
    unchanged: reads.unchanged,
    guidance: (some) => guidanceFor(config, rules, some),
  };
}

/** For a job that needs no events of its own: the host still hears of each pass. */
export const toHost =
  ({ onProgress }: ReviewHost) =>
  (event: PassEvent): void => {
    if (event.type === 'pass-started' || event.type === 'pass-ended') onProgress?.(event);
  };
