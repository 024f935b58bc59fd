import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { setFlagsFromString } from 'node:v8';

class GrammarError extends Error {
  override name = 'GrammarError';
}

/** Beside the bundle, or in a package's folder when Assay runs from its source. */
export function locateWasm(packageFolder: string, file: string): string {
  const bundled = fileURLToPath(new URL(`./grammars/${file}`, import.meta.url));
  if (existsSync(bundled)) return bundled;
  try {
    return createRequire(import.meta.url).resolve(`${packageFolder}/${file}`);
  } catch (cause) {
    throw new GrammarError(`${bundled} is missing. Build or install Assay again.`, { cause });
  }
}

/** V8 would spend seconds in the background on a module that loads after this, and the process would wait for that at exit. */
export function stopOptimisingWasm(): void {
  setFlagsFromString('--no-wasm-dynamic-tiering');
  setFlagsFromString('--no-wasm-tier-up');
}
