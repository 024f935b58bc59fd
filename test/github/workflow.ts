import { expect, onTestFinished } from 'vitest';
import { startGitHub } from '../../lib/local/github/github.ts';
import { finding, scriptedModel } from '../support/model.ts';
import { createRepository } from '../support/repository.ts';
import { BUG, meanWith } from '../support/review.ts';

/** A pull request with one bug, a scripted model that finds it, and the variables that lead the command to both. */
export async function buggyPull({ files = {}, script = finding([BUG]), ...pullOptions } = {}) {
  const hub = await startGitHub();
  onTestFinished(() => hub.stop());
  onTestFinished(() => expect(hub.unmodelled).toEqual([]));
  const source = createRepository({ [BUG.path]: meanWith(BUG.fix), ...files });
  const head = source.commit({ [BUG.path]: meanWith(BUG.code) });
  const repo = await hub.addRepo({ dir: source.dir, base: source.base });
  const pull = await repo.openPull({ head, ...pullOptions });
  const model = await scriptedModel(script);
  const env = {
    ...model.env,
    GITHUB_SERVER_URL: hub.url,
    GITHUB_API_URL: hub.apiUrl,
    GITHUB_TOKEN: repo.actionsToken(),
  };
  return { hub, source, repo, pull, model, env };
}
