import { LAST, withBug } from '../e2e/world.ts';
import { finding, readRequest } from '../support/model.ts';

export const gated = (more = '') => ({ '.github/assay.yml': `gate: major\n${more}\n` });
export const BUGGY = withBug(LAST);
export const OUTSIDER = { author: 'visitor', fork: true };

/** Opens a pull request in a new repository of `host`, whose scripted model finds `LAST`. Each act waits for its effects. */
export async function openOn(host, base, changes, options = {}) {
  host.script = finding([LAST]);
  const from = host.anthropic.requests.length;
  const { tree, repo } = await host.addRepo(base);
  const act = async (effect) => {
    const result = await effect;
    await host.idle();
    return result;
  };
  const head = tree.commit(changes);
  const pull = await act(repo.openPull({ head, ...(await options.before?.({ tree, repo })), ...options }));
  return {
    tree,
    repo,
    pull,
    act,
    push: (files) => act(pull.push(tree.commit(files))),
    command(text, by) {
      host.github.advance(1);
      return host.command(pull, text, by);
    },
    /** As branch protection sees it: whether it `passes`, and the `text` that people get. */
    check: (commit = pull.head) => host.checkAt(repo, commit),
    asked: () => host.anthropic.requests.slice(from).map(({ body }) => readRequest(body)),
  };
}
