import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { ConfigError, type LoadedConfig, MAX_CONFIG_BYTES, readConfig } from './load.ts';

/** Undefined if there is no such file. Reads only enough of a file to tell that it is too large. */
export function readFromDisk(path: string): Promise<Buffer | undefined> {
  return buffer(createReadStream(path, { end: MAX_CONFIG_BYTES })).catch((cause: NodeJS.ErrnoException) => {
    if (cause.code === 'ENOENT' || cause.code === 'ENOTDIR') return undefined;
    const message = cause.code === 'EISDIR' ? 'This is a folder, not a file.' : `It cannot be read (${cause.code}).`;
    throw new ConfigError(path, [{ message }], { cause });
  });
}

/** The file that `--config` names. */
export async function loadConfigFile(path: string): Promise<LoadedConfig> {
  const bytes = await readFromDisk(path);
  if (!bytes) throw new ConfigError(path, [{ message: 'There is no such file. Check the path after --config.' }]);
  return readConfig(bytes, path);
}
