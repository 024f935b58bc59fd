import type { Config } from '../config/schema.ts';
import type { ModelOptions } from '../model/model.ts';
import type { Snapshot } from '../repo/snapshot.ts';
import type { Registries } from './dependencies/outdated.ts';
import type { MemoryStore } from './memory.ts';
import type { LeftOver } from './report.ts';

/** What the command and the task give the engine. */
export interface DebtHost {
  /** Names the report that is being made. Asking again for one that is finished gives the same report. */
  run: string;
  config: Config;
  maxCostUsd: number;
  /** Not called while a batch is still running, so that a look at it needs no clone. */
  open(): Promise<Snapshot>;
  store: MemoryStore;
  /** Without one, the report has only what code knows. */
  model?: ModelOptions;
  /** Whether each item is dismissed, as a maintainer last said. */
  dismissals?: Record<string, boolean>;
  followUps?: LeftOver[];
  notices?: string[];
  registries: Registries;
  signal: AbortSignal;
  log(message: string): void;
}
