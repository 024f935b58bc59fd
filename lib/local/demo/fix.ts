import { spawnSync } from 'node:child_process';
import { EXIT } from '../../cli/exit.ts';
import { runGit } from '../../repo/git.ts';
import type { Pull } from '../github/handles.ts';
import { IN_ONE_FILE, SAMPLE_LABEL } from '../sample/answers.ts';
import { createSample } from '../sample/change.ts';
import { DISCOUNT_TEST, FIX_OPT_IN, sampleFixAnswers } from '../sample/fix.ts';
import { scripted } from '../scripted.ts';
import { say, scratchFolder, show, startShown } from './presenter.ts';

/** Plays the repository's CI: it runs one test on the head, and reports that as the check `test`. */
async function runCi(pull: Pull, dir: string): Promise<void> {
  await runGit(dir, ['clone', '--quiet', '--branch', pull.branch, pull.repo.gitDir, '.']);
  const { status } = spawnSync(process.execPath, ['--input-type=module', '-e', DISCOUNT_TEST], { cwd: dir });
  pull.setCheck({ name: 'test', conclusion: status === 0 ? 'success' : 'failure' });
}

/** Reviews the sample, asks for a fix in one thread, and prints that thread and the commit. */
export async function demoFix(): Promise<number> {
  await using cleanup = new AsyncDisposableStack();
  const { dir, head } = await createSample(await scratchFolder(cleanup), FIX_OPT_IN);
  say(`This is ${SAMPLE_LABEL}. The edit, the reproduction, the commit and the required check really run.`);
  const model = { answer: scripted(sampleFixAnswers()) };
  const { github, idle } = await startShown(cleanup, {
    props: { label: SAMPLE_LABEL },
    model,
    aws: { timeScale: 0.05 },
  });
  const repo = await github.addRepo({ dir });
  repo.protection.main = { ruleset: [{ name: 'test' }] };
  say('A pull request is opened.');
  const pull = await repo.openPull({ head, title: 'Add discount codes' });
  await idle();

  const thread = pull.threads.find(({ comments }) => comments[0]?.body.includes(IN_ONE_FILE.title));
  if (!thread) throw new Error('The review did not post the finding that is to be fixed.');
  // CI gets its turn when Assay first asks which checks are required.
  github.fault = async ({ name }) => {
    if (name.includes('/rules/') && !pull.checks().some((run) => run.name === 'test'))
      await runCi(pull, await scratchFolder(cleanup));
    return undefined;
  };
  say('A maintainer replies "/review fix".');
  await pull.reply(thread, '/review fix');
  await idle();

  for (const { author, body } of thread.comments) show(`${author}, on ${thread.path}`, body);
  if (pull.head === head) return EXIT.incomplete;
  show('The commit', `${await runGit(repo.gitDir, ['show', '--format=%B', pull.head])}`);
  return thread.resolvedBy ? EXIT.done : EXIT.incomplete;
}
