// Writes the construct's type declarations to dist/types. Plain JavaScript, for any Node from 20.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const ALL = 'dist/.declarations';
const RELATIVE_IMPORT = /(?<=(?:from |import\()['"])(\.[^'"]*)\.ts(?=['"])/g;

/** Ships a declaration file and those that it imports. The others are internal, and name packages that users lack. @param {string} name */
function ship(name) {
  const path = join('dist/types', `${name}.d.ts`);
  if (existsSync(path)) return;
  const text = readFileSync(join(ALL, `${name}.d.ts`), 'utf8');
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text.replace(RELATIVE_IMPORT, '$1.js'));
  for (const [, next = ''] of text.matchAll(RELATIVE_IMPORT)) ship(join(dirname(name), next));
}

execFileSync(
  process.execPath,
  ['node_modules/typescript/bin/tsc', '--project', 'tsconfig.types.json', '--outDir', ALL],
  { stdio: 'inherit' },
);
rmSync('dist/types', { recursive: true, force: true });
ship('lib/infra/index');
rmSync(ALL, { recursive: true });
// One set of declarations serves both kinds of module, since an ES module can import CommonJS.
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/types/index.d.mts', "export * from './lib/infra/index.js';\n");
