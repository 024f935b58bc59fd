import { EXIT } from '../../cli/exit.ts';
import { SAMPLE_LABEL } from '../sample/answers.ts';
import { createSample } from '../sample/change.ts';
import { DEBT_OPT_IN, sampleDebtAnswers } from '../sample/debt.ts';
import { liveModel, say, scratchFolder, show, startShown } from './presenter.ts';

/** Runs one night of the debt machine on the sample, and prints the issue that it opens. */
export async function demoDebt({ live }: { live?: boolean }): Promise<number> {
  await using cleanup = new AsyncDisposableStack();
  const model = live ? liveModel() : { answer: sampleDebtAnswers };
  const label = live ? undefined : SAMPLE_LABEL;
  const { dir, head } = await createSample(await scratchFolder(cleanup), DEBT_OPT_IN);
  if (label) say(label);

  const aws = { timeScale: live ? 0.1 : 0.001 };
  const deployment = await startShown(cleanup, { props: { label, sandbox: false }, model, aws });
  // So that the first batch is still running when its task ends, as a real one is.
  if (deployment.anthropic) deployment.anthropic.batches.endAfterPolls = 2;
  const repo = await deployment.github.addRepo({ dir, base: head });
  say('The schedule starts the night.');
  await deployment.aws.fireSchedule('Nightly');
  await deployment.idle();

  const [issue] = repo.issues;
  if (issue) show(`Issue: ${issue.title}`, issue.body.replace(/<!-- debt:\w+ --> /g, ''));
  else say(`No issue was opened.\n${Object.values(deployment.aws.logs).flat().slice(-20).join('\n')}`);
  return issue ? EXIT.done : EXIT.incomplete;
}
