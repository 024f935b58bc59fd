import { Wallet } from '../../lib/budget/wallet.ts';
import { Config } from '../../lib/config/schema.ts';
import { ReviewContext } from '../../lib/findings/context.ts';
import { Report } from '../../lib/findings/report.ts';
import { review } from '../../lib/review/review.ts';
import { changeIn } from './change.ts';
import { finding, scriptedModel } from './model.ts';
import { createRepository } from './repository.ts';

/** What the engine is called with, for a scripted model. */
export async function engineFor(change, script, { config, context, previous, salt, host } = {}) {
  const standIn = await scriptedModel(script);
  const request = {
    change,
    config: Config.parse(config ?? {}),
    context: ReviewContext.parse(context ?? {}),
    previous,
    salt,
  };
  const wallet = new Wallet(request.config.limits.maxCostUsd);
  return { ...standIn, request, host: { model: standIn.model, wallet, signal: new AbortController().signal, ...host } };
}

/** Reviews a change. The report has been through JSON, as a stored one has. */
export async function reviewWith(change, script, options) {
  const { request, host, asked, server } = await engineFor(change, script, options);
  const report = Report.parse(JSON.parse(JSON.stringify(await review(request, host))));
  const passes = asked().flatMap(({ pass, turn }) => (turn === 1 ? [pass] : []));
  return { report, findings: report.findings, asked: asked(), passes, server };
}

export const BUG = {
  path: 'src/mean.js',
  code: '  return sum / (values.length - 1);',
  fix: '  return sum / values.length;',
  title: 'The mean divides by one too few',
  body: 'A single value gives Infinity, and every other mean is too high.',
};

export const meanWith = (line, above = '') =>
  `${above}export function mean(values) {\n  const sum = values.reduce((a, b) => a + b, 0);\n${line}\n}\n`;

/** A branch whose every review builds on the one before. */
export function branch(before) {
  const repo = createRepository(before);
  repo.git('switch', '--quiet', '--create', 'topic');
  let previous;
  const change = () => changeIn(repo.dir, { base: 'main', head: 'topic' });
  async function push(files, script = finding([BUG]), options = {}) {
    repo.commit(files);
    const result = await reviewWith(await change(), script, { previous, ...options });
    previous = result.report;
    return result;
  }
  return { ...repo, change, push };
}
