import type * as z from 'zod';
import type { Snapshot } from '../repo/snapshot.ts';
import { decodeWritten } from '../repo/text/code-pages.ts';
import { decodeText } from '../repo/text/text.ts';
import { type Fault, interpret, keyName, quoted } from './interpret.ts';
import { configJsonSchema } from './json-schema.ts';
import { followLinks } from './links.ts';
import { Config } from './schema.ts';
import { type KeyPath, type Problem, readYaml } from './yaml-source.ts';

export const CONFIG_PATHS = ['.github/assay.yml', '.github/assay.yaml'];
export const MAX_CONFIG_BYTES = 64 * 1024;
const PROBLEMS_SHOWN = 50;

/** Its message lists every problem, one a line, as `FILE:LINE: what is wrong`. */
export class ConfigError extends Error {
  override name = 'ConfigError';
  readonly problems: Problem[];

  constructor(source: string, problems: Problem[], options?: ErrorOptions) {
    const sorted = problems.toSorted((a, b) => (a.line ?? 0) - (b.line ?? 0));
    const lines = sorted
      .slice(0, PROBLEMS_SHOWN)
      .map(({ line, message }) => `${source}${line ? `:${line}` : ''}: ${message}`);
    if (sorted.length > PROBLEMS_SHOWN) lines.push(`${source}: and ${sorted.length - PROBLEMS_SHOWN} more problems.`);
    super(lines.join('\n'), options);
    this.problems = sorted;
  }
}

export interface LoadOptions {
  /** The deployment's limits. Each is both the default and the most that a repository may ask for. */
  limits?: Partial<Config['limits']> & { maxDebtCostUsd?: number };
}

export interface LoadedConfig {
  config: Config;
  /** The file that it came from, if any. */
  source?: string;
  notices: string[];
}

export type FileReader = (path: string) => Promise<Buffer | undefined>;

const valueAt = (root: unknown, path: KeyPath): unknown =>
  path.reduce((value, key) => (value as Record<PropertyKey, unknown> | undefined)?.[key], root);

function explain(issue: z.core.$ZodIssue, value: unknown): string {
  const name = keyName(issue.path);
  if (value === undefined) return `${name} has no value. Give it one, or remove the entry.`;
  const unit = typeof value === 'string' ? 'characters' : Array.isArray(value) ? 'items' : undefined;
  if (issue.code === 'too_big' && unit) return `${name} has more than ${issue.maximum} ${unit}.`;
  if (issue.code === 'too_small' && unit) return `${name} is empty.`;
  const start = `${name} is ${typeof value === 'number' ? value : quoted(value)}, but it`;
  if (issue.code === 'too_big') return `${start} must be at most ${issue.maximum}.`;
  if (issue.code === 'too_small') return `${start} must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}.`;
  if (issue.code === 'invalid_type' && issue.expected === 'int') return `${start} must be a whole number.`;
  return issue.code === 'invalid_format' ? `${start} ${issue.message}.` : `${name}: ${issue.message}.`;
}

/** Bounds that are the wrong way round. Written as they are, one of the two would silently do nothing. */
function crossedBounds(written: unknown): Fault[] {
  const defaults = Config.parse({});
  const pairs = [
    ['thresholds', 'needsHuman', 'autoPost'],
    ['learning', 'minAutoPost', 'maxAutoPost'],
  ] as const;
  return pairs.flatMap(([section, lower, upper]) => {
    const read = (key: string) => Number(valueAt(written, [section, key]) ?? valueAt(defaults, [section, key]));
    const [low, high] = [read(lower), read(upper)];
    // A low autoPost alone is plain: everything from there on is posted.
    const harmless = section === 'thresholds' && valueAt(written, [section, lower]) === undefined;
    if (low <= high || low > 1 || high < 0 || harmless) return [];
    return { path: [section, lower], message: `${section}.${lower} (${low}) must not be above ${upper} (${high}).` };
  });
}

function applyLimits(config: Config, written: unknown, { limits = {} }: LoadOptions): string[] {
  const notices: string[] = [];
  const within = (path: string[], most: number | undefined) => {
    const asked = valueAt(written, path);
    if (most === undefined) return Number(valueAt(config, path));
    if (typeof asked !== 'number') return most;
    if (asked > most) notices.push(`${keyName(path)} is ${asked}, above this deployment's limit, so ${most} applies.`);
    return Math.min(asked, most);
  };
  for (const key of Object.keys(config.limits) as (keyof Config['limits'])[]) {
    config.limits[key] = within(['limits', key], limits[key]);
  }
  config.debt.maxCostUsd = within(['debt', 'maxCostUsd'], limits.maxDebtCostUsd);
  return notices;
}

/** Throws a `ConfigError` that names every problem. `name` is how messages call the file. */
export function parseConfig(bytes: Buffer, name: string, options: LoadOptions = {}): LoadedConfig {
  if (bytes.length > MAX_CONFIG_BYTES) {
    const message = `The file is larger than ${MAX_CONFIG_BYTES / 1024} KiB. Move long instructions to REVIEW.md.`;
    throw new ConfigError(name, [{ message }]);
  }
  const decoded = decodeText(bytes);
  if (!decoded) throw new ConfigError(name, [{ message: 'The file is not text. Save it as YAML, in UTF-8.' }]);
  return parseText(decoded.text, name, options);
}

function parseText(text: string, name: string, options: LoadOptions): LoadedConfig {
  const source = readYaml(text);
  if (source.problems.length > 0) throw new ConfigError(name, source.problems);

  const { value, faults } = interpret(source.value, configJsonSchema());
  const parsed = Config.safeParse(value);
  for (const issue of parsed.error?.issues ?? []) {
    const known = faults.some(({ path }) => keyName(path) === keyName(issue.path));
    if (!known) faults.push({ path: issue.path, message: explain(issue, valueAt(value, issue.path)) });
  }
  const problems = [...faults, ...crossedBounds(value)].map(({ path, message }) => ({
    line: source.lineOf(path),
    message,
  }));
  if (!parsed.success || problems.length > 0) throw new ConfigError(name, problems);
  return { config: parsed.data, source: name, notices: applyLimits(parsed.data, value, options) };
}

/** `parseConfig` for a file that may be in a code page. */
export async function readConfig(bytes: Buffer, name: string, options: LoadOptions = {}): Promise<LoadedConfig> {
  const written = bytes.length > MAX_CONFIG_BYTES ? undefined : await decodeWritten(bytes);
  if (!written) return parseConfig(bytes, name, options);
  const loaded = parseText(written.text, name, options);
  if (written.doubt) loaded.notices.push(`${name}:${written.doubt.line} ${written.doubt.message}`);
  return loaded;
}

/** The repository's configuration, or the defaults if it has none. */
export async function loadConfig(readFile: FileReader, options: LoadOptions = {}): Promise<LoadedConfig> {
  const files = await Promise.all(CONFIG_PATHS.map(async (path) => ({ path, bytes: await readFile(path) })));
  const [first, second] = files.filter(({ bytes }) => bytes);
  if (!first?.bytes) {
    const config = Config.parse({});
    return { config, notices: applyLimits(config, {}, options) };
  }
  const loaded = await readConfig(first.bytes, first.path, options);
  if (second) loaded.notices.push(`${second.path} is not read, because ${first.path} exists. Keep one of them.`);
  return loaded;
}

/** Reads from a commit, following symlinks inside it, and only enough of a file to tell that it is too large. */
export function snapshotReader(snapshot: Snapshot): FileReader {
  return async (path) => {
    const real = await followLinks(snapshot, path);
    if (real === undefined) {
      throw new ConfigError(path, [{ message: 'This symlink does not lead to a file of the repository.' }]);
    }
    const entry = (await snapshot.entries()).get(real);
    return entry && snapshot.repo.git(['cat-file', 'blob', entry.oid], { maxBytes: MAX_CONFIG_BYTES + 1 });
  };
}
