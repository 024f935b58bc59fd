export const EXIT = { done: 0, findings: 1, usage: 2, incomplete: 3 } as const;

/** The command was called in a way that cannot work. Nothing was spent. */
export class UsageError extends Error {
  override name = 'UsageError';
}

// By name, so that `assay --help` need not load the modules that define them.
const USAGE_ERRORS = new Set(['UsageError', 'ConfigError', 'RepositoryError', 'SetupError', 'UnknownModelError']);

export const isUsageError = (error: unknown): boolean => error instanceof Error && USAGE_ERRORS.has(error.name);
