import { expect, onTestFinished, test } from 'vitest';
import { startDeployment } from '../../lib/local/deployment.ts';
import { assay } from '../support/command.ts';
import { claimOf, scripted, scriptedModel } from '../support/model.ts';
import { createRepository, scratchFolder } from '../support/repository.ts';
import { CLAMP_LINE, projectWithClamp, SWAPPED, VOLUME, VOLUME_SCRIPT } from '../support/sandbox.ts';
import { PROPS, summaryOf } from './world.ts';

const SCRIPT = { ...VOLUME_SCRIPT, file: () => ({ findings: [claimOf(SWAPPED)] }) };

async function shop() {
  const files = await projectWithClamp(false);
  return { registry: files['.npmrc'].trim().split('=')[1], tree: createRepository({ ...files, ...VOLUME.before }) };
}

test("with no sandbox, the command refutes a finding from the locked archive, if the machine names the package's registry", async () => {
  const { registry, tree } = await shop();
  tree.write(VOLUME.after);
  const { env } = await scriptedModel(SCRIPT);
  async function findingWith(npm_config_registry) {
    const machine = { HOME: scratchFolder(), npm_config_registry, NPM_CONFIG_REGISTRY: npm_config_registry };
    const { json } = await assay(['review', '--repo', tree.dir, '--format', 'json'], { env: { ...env, ...machine } });
    return json().findings[0];
  }
  const read = await findingWith(registry);
  expect(read).toMatchObject({ verdict: 'refuted', route: 'drop' });
  const quote = { path: 'node_modules/clamp/index.js', line: 2, quote: CLAMP_LINE, source: 'dependency' };
  expect(read.evidence[0]).toEqual(quote);
  expect(await findingWith('')).toMatchObject({ verdict: 'plausible', route: 'human' });
});

test('a deployment with no sandbox reads from the registry that its props name', { tags: 'slow' }, async () => {
  const { registry, tree } = await shop();
  const { github, anthropic, idle, stop } = await startDeployment({
    props: { ...PROPS, registries: { npm: registry } },
    model: { answer: scripted(SCRIPT) },
    aws: { timeScale: 0.002 },
  });
  onTestFinished(stop);
  const repo = await github.addRepo({ dir: tree.dir, name: 'shop' });
  tree.git('switch', '--quiet', '--create', 'work');
  const pull = await repo.openPull({ head: tree.commit(VOLUME.after) });
  await idle();
  expect(JSON.stringify(anthropic.requests.at(-1).body)).toContain(CLAMP_LINE);
  expect(summaryOf(pull)).not.toContain(SWAPPED.title);
});
