import { jsonReply } from '../../http.ts';
import { found } from '../errors.ts';
import { appIdOf } from '../payloads.ts';
import type { RequiredCheck } from '../records.ts';
import { paged, type Routes, repoOf } from './route.ts';

const idOf = ({ app }: RequiredCheck) => (app === undefined ? undefined : appIdOf(app));

export const branchRoutes: Routes = {
  'GET /repos/{owner}/{repo}/rules/branches/{branch}'(context) {
    const { ruleset } = repoOf(context, 'metadata').protection[context.part('branch')] ?? {};
    const checks = ruleset?.map((check) => ({ context: check.name, integration_id: idOf(check) }));
    const rule = { type: 'required_status_checks', parameters: { required_status_checks: checks } };
    return paged(context, checks ? [{ type: 'deletion' }, rule] : []);
  },
  'GET /repos/{owner}/{repo}/branches/{branch}'(context) {
    const [repo, name] = [repoOf(context, 'contents'), context.part('branch')];
    const { classic } = repo.protection[name] ?? {};
    const required_status_checks = {
      enforcement_level: classic ? 'non_admins' : 'off',
      contexts: classic?.map((check) => check.name) ?? [],
      checks: classic?.map((check) => ({ context: check.name, app_id: idOf(check) ?? null })) ?? [],
    };
    const commit = { sha: found(repo.branches[name], 'Branch not found') };
    return jsonReply(200, { name, commit, protection: { enabled: Boolean(classic), required_status_checks } });
  },
};
