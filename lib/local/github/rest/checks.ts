import { jsonReply } from '../../http.ts';
import { CheckChange, createCheck, latestChecks, NewCheck, updateCheck } from '../acts/checks.ts';
import { found } from '../errors.ts';
import { checkRunJson } from '../payloads.ts';
import { bodyOf, type Context, paged, type Routes, repoOf } from './route.ts';

const runOf = (context: Context) =>
  found(repoOf(context, 'checks').checkRuns.find(({ id }) => `${id}` === context.part('check_run_id')));

export const checkRoutes: Routes = {
  async 'POST /repos/{owner}/{repo}/check-runs'(context) {
    const run = await createCheck(context.world, repoOf(context, 'checks'), bodyOf(context, NewCheck), context.caller);
    return jsonReply(201, checkRunJson(run));
  },
  'PATCH /repos/{owner}/{repo}/check-runs/{check_run_id}'(context) {
    const run = runOf(context);
    updateCheck(context.world, run, bodyOf(context, CheckChange), context.caller);
    return jsonReply(200, checkRunJson(run));
  },
  'GET /repos/{owner}/{repo}/check-runs/{check_run_id}/annotations'(context) {
    const notes = runOf(context).annotations.map(({ path, startLine, endLine, level, message, title = null }) => ({
      path,
      start_line: startLine,
      end_line: endLine,
      annotation_level: level,
      message,
      title,
    }));
    return paged(context, notes);
  },
  'GET /repos/{owner}/{repo}/commits/{ref}/status'(context) {
    const all = repoOf(context, 'statuses').statuses.filter(({ head }) => head === context.part('ref'));
    const latest = new Map(
      all.map(({ context, state, description = null }) => [context, { context, state, description }]),
    );
    return paged(context, [...latest.values()], 'statuses');
  },
  'GET /repos/{owner}/{repo}/commits/{ref}/check-runs'(context) {
    const repo = repoOf(context, 'checks');
    const head = repo.branches[context.part('ref')] ?? context.part('ref');
    const name = context.query('check_name');
    const runs = repo.checkRuns.filter((run) => run.head === head && (!name || run.name === name));
    const shown = context.query('filter') === 'all' ? runs : latestChecks(runs);
    return paged(context, shown.reverse().map(checkRunJson), 'check_runs');
  },
};
