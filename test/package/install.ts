// `npm run test:install`, or `npm run test:install -- file` for one source. It installs the last commit as a user would,
// so it needs the npm registry. The model is the stand-in, with scripted answers.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { startAnthropic } from '../../lib/local/anthropic/anthropic.ts';
import { createWorkload, modelWith } from '../bench/workload.ts';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'assay-install-'));
const inherited = Object.entries(process.env).filter(([name]) => !/^npm_(?!config_(registry|cache))/.test(name));
const environment = { ...Object.fromEntries(inherited), CDK_DISABLE_CLI_TELEMETRY: 'true' };

async function run(cwd, command, env = {}) {
  const options = { cwd, env: { ...environment, ...env }, maxBuffer: 2 ** 28 };
  const { stdout } = await promisify(execFile)('sh', ['-c', command], options).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout.trim();
}

const STACK = `import { App, Stack } from 'aws-cdk-lib';
import { Assay, type AssayProps } from 'assay-review/cdk';
export const app = new App();
const props: AssayProps = { allowedOwners: ['acme'] };
export const url: string = new Assay(new Stack(app, 'Own'), 'Assay', props).webhookUrl;
`;
const CDK = `"${ROOT}/node_modules/.bin/cdk" --no-notices`;

const SOURCES = {
  async file() {
    const file = join(scratch, await run(ROOT, `npm pack --silent --pack-destination "${scratch}"`));
    await run(ROOT, `npx publint run "${file}" --strict`);
    // The schema is for editors. It has no types, and a resolver that ignores `exports` cannot find it.
    await run(ROOT, `npx attw "${file}" --exclude-entrypoints assay.schema.json`);
    return file;
  },
  git: async () => `git+${pathToFileURL(ROOT)}#${await run(ROOT, 'git rev-parse HEAD')}`,
};

/** Each writes an app that uses the construct, and returns the command that checks and synthesizes it. */
const APPS = {
  async commonjs(dir) {
    await run(dir, `${CDK} init app --language typescript --generate-only`);
    writeFileSync(join(dir, 'bin/commonjs.ts'), STACK);
    const test = "import { url } from '../bin/commonjs';\ntest('loads', () => expect(url).toBeTruthy());\n";
    writeFileSync(join(dir, 'test/commonjs.test.ts'), test);
    return `npm test && npx tsc --noEmit && ${CDK} synth --quiet`;
  },
  async module(dir) {
    const { peerDependencies } = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
    writeFileSync(join(dir, 'package.json'), JSON.stringify({ type: 'module', dependencies: peerDependencies }));
    writeFileSync(join(dir, 'app.ts'), STACK);
    const check = `"${ROOT}/node_modules/.bin/tsc" --strict --module nodenext --skipLibCheck app.ts`;
    return `${check} && ${CDK} synth --quiet --app "node app.js"`;
  },
};

const model = await startAnthropic({ answer: modelWith(1) });
try {
  const repo = join(scratch, 'repo');
  mkdirSync(repo);
  createWorkload(repo, [[2, 10]]);
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SOURCES)) {
    assert(Object.hasOwn(SOURCES, name), `"${name}" is not a source. Choose from ${Object.keys(SOURCES).join(', ')}.`);
    const source = await SOURCES[name]();
    for (const [kind, create] of Object.entries(APPS)) {
      const dir = join(scratch, name, kind);
      mkdirSync(dir, { recursive: true });
      const synthesize = await create(dir);
      await run(dir, `npm install --no-audit --prefer-offline "${source}" && ${synthesize}`);
      assert.match(readFileSync(join(dir, 'cdk.out/Own.template.json'), 'utf8'), /AWS::StepFunctions::StateMachine/);

      const env = { ANTHROPIC_API_KEY: model.apiKey, ANTHROPIC_BASE_URL: model.url };
      const review = `node_modules/.bin/assay review --repo "${repo}" --head files-2 --format json`;
      const report = JSON.parse(await run(dir, review, env));
      assert.equal(report.status, 'complete');
      assert(report.usage.costUsd > 0);
      console.log(`From ${name}, in a ${kind} app: it synthesizes and reviews.`);
    }
  }
} finally {
  await model.stop();
  rmSync(scratch, { recursive: true, force: true });
}
