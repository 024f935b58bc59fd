import { LAST, withBug } from '../e2e/world.ts';

/**
 * Opens pull requests in several repositories, so many in each as `sizes` says, delivers all their events in that order,
 * and waits for the end. `tree` is on a branch of its own. Gives each pull request with its execution.
 */
export async function burst({ aws, github, idle }, tree, sizes) {
  tree.commit(withBug(LAST));
  github.webhooks.hold();
  const opened = [];
  for (const [index, size] of sizes.entries()) {
    const repo = await github.addRepo({ dir: tree.dir, name: `burst-${index + 1}` });
    for (let number = 1; number <= size; number++) {
      const head = tree.git('commit-tree', 'HEAD^{tree}', '-p', 'main', '-m', `Change ${number} of ${repo.name}`);
      opened.push({ repo, busy: index === 0, pull: await repo.openPull({ head }) });
    }
  }
  await github.webhooks.release();
  await idle();
  return opened.map(({ repo, pull, busy }) => ({
    pull,
    busy,
    run: aws.executions.find(({ name }) => name.startsWith(`${repo.id}-${pull.number}-`)),
    reviewed:
      pull.reviews.length === 1 &&
      pull
        .checks()
        .map(({ title }) => title)
        .join() === '1 major finding',
  }));
}
