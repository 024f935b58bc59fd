import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { loadConfigFile, readFromDisk } from '../config/disk.ts';
import { CONFIG_PATHS, ConfigError, type LoadedConfig, loadConfig, snapshotReader } from '../config/load.ts';
import type { Config } from '../config/schema.ts';
import { type Repository, RepositoryError } from '../repo/repository.ts';
import { Snapshot } from '../repo/snapshot.ts';
import { EXIT } from './exit.ts';
import { inRepository } from './io/repository.ts';

const configAt = async (repo: Repository, ref: string) =>
  loadConfig(snapshotReader(new Snapshot(repo, await repo.commit(ref))));

async function differences(repo: Repository, config: Config): Promise<string[]> {
  let branch: string | undefined;
  try {
    branch = await repo.defaultBranch();
    if (isDeepStrictEqual((await configAt(repo, branch)).config, config)) return [];
  } catch (error) {
    // With no default branch there is nothing to compare with, and an invalid file there differs from a valid one.
    if (error instanceof RepositoryError) return [];
    if (!(error instanceof ConfigError)) throw error;
  }
  return [
    `The configuration on ${branch} differs. Reviews use the base branch's, so this one applies once it is merged.`,
  ];
}

async function repositoryConfig(repo: Repository): Promise<LoadedConfig> {
  const loaded = await (repo.bare ? configAt(repo, 'HEAD') : loadConfig((path) => readFromDisk(join(repo.dir, path))));
  if (!loaded.source) loaded.notices.push(`There is no ${CONFIG_PATHS[0]}, so these are the defaults.`);
  loaded.notices.push(...(await differences(repo, loaded.config)));
  return loaded;
}

/** `assay config`. Returns the exit status; a fault in the file is thrown as a `ConfigError`. */
export async function runConfig(options: { repo?: string; config?: string }): Promise<number> {
  const { config, notices } = await (options.config === undefined
    ? inRepository(options.repo ?? '.', repositoryConfig)
    : loadConfigFile(options.config));
  for (const notice of notices) process.stderr.write(`${notice}\n`);
  process.stdout.write(`${JSON.stringify(config, null, 2)}\n`);
  return EXIT.done;
}
