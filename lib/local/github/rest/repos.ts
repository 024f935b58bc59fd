import { basename, join } from 'node:path/posix';
import { jsonReply } from '../../http.ts';
import { found, Refusal, Unmodelled } from '../errors.ts';
import { listTree, mergeBase, readBlob, type TreeEntry } from '../git/store.ts';
import { accountJson, repoJson } from '../payloads.ts';
import type { RepoRecord } from '../records.ts';
import { isBot, roleOf } from '../server/access.ts';
import { type Context, type Routes, repoOf } from './route.ts';

const MAX_INLINE_BYTES = 1024 * 1024;
const MAX_ENTRIES = 1000;
const LEGACY_ROLES: Record<string, string> = { maintain: 'write', triage: 'read' };
const TYPES: Record<string, string> = { '040000': 'dir', '120000': 'symlink', '160000': 'submodule' };

const entryJson = ({ mode, oid, size }: TreeEntry, path: string) => ({
  type: TYPES[mode] ?? 'file',
  name: basename(path),
  path,
  sha: oid,
  size,
});

/** A link to a file of the repository reads as that file. */
async function entryAt(repo: RepoRecord, ref: string, path: string, follow = true): Promise<TreeEntry | undefined> {
  const [entry] = await listTree(repo, ref, path);
  if (!entry || TYPES[entry.mode] !== 'symlink' || !follow) return entry;
  const target = join(path, '..', `${await readBlob(repo, entry.oid)}`);
  const linked = /^(\.\.|\/)/.test(target) ? undefined : await entryAt(repo, ref, target, false);
  return linked && !TYPES[linked.mode] ? linked : entry;
}

async function contents(context: Context) {
  const repo = repoOf(context, 'contents');
  const path = context.part('path').replace(/\/$/, '');
  const ref = context.query('ref') ?? repo.defaultBranch;
  const entry = await entryAt(repo, ref, path).catch(() => {
    throw new Refusal(404, `No commit found for the ref ${ref}`);
  });
  const json = entryJson(found(entry), path);
  if (json.type === 'submodule') return jsonReply(200, json);
  if (json.type === 'dir') {
    const entries = (await listTree(repo, json.sha)).slice(0, MAX_ENTRIES);
    return jsonReply(
      200,
      entries.map((child) => entryJson(child, join(path, child.path))),
    );
  }
  const bytes = await readBlob(repo, json.sha);
  if (json.type === 'symlink') return jsonReply(200, { ...json, target: `${bytes}` });
  if (bytes.length > MAX_INLINE_BYTES) return jsonReply(200, { ...json, encoding: 'none', content: '' });
  return jsonReply(200, { ...json, encoding: 'base64', content: bytes.toString('base64').replace(/.{1,60}/g, '$&\n') });
}

export const repoRoutes: Routes = {
  'GET /repos/{owner}/{repo}': (context) => jsonReply(200, repoJson(repoOf(context, 'metadata'))),
  'GET /repos/{owner}/{repo}/contents/{+path}': contents,
  async 'GET /repos/{owner}/{repo}/compare/{basehead}'(context) {
    if (!context.query('per_page') || context.query('page') !== '2') throw new Unmodelled('the files of a comparison');
    const [base = '', head = ''] = context.part('basehead').split('...');
    const sha = await mergeBase(repoOf(context, 'contents'), base, head);
    return jsonReply(200, { merge_base_commit: { sha: found(sha, 'No common ancestor') } });
  },
  'GET /repos/{owner}/{repo}/collaborators/{username}/permission'(context) {
    const repo = repoOf(context, 'metadata');
    const login = context.part('username');
    if (login === 'ghost') throw new Refusal(404, `${login} is not a user`);
    const role = roleOf(repo, login) ?? (repo.private || isBot(login) ? 'none' : 'read');
    return jsonReply(200, { permission: LEGACY_ROLES[role] ?? role, role_name: role, user: accountJson(login) });
  },
};
