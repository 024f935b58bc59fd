/** Who can make a call, and what each caller may do. */
import { Refusal } from '../errors.ts';
import type { App, Installation, Permissions, RepoRecord, Role } from '../records.ts';

const WRITERS: (Role | undefined)[] = ['admin', 'maintain', 'write'];
export const ACTIONS_LOGIN = 'github-actions[bot]';

export type Caller = { login: string } & (
  | { kind: 'anonymous' | 'user' }
  | { kind: 'app'; app: App }
  /** A workflow's token is one of these too, without an installation that the stand-in knows. */
  | { kind: 'installation'; installation?: Installation; permissions: Permissions; repos?: RepoRecord[] }
);

/** `comment` is a write that any person who can read may make. */
export type Level = 'read' | 'comment' | 'write';

export const grants = (permissions: Permissions, name: string, level: Level) =>
  permissions[name] === 'write' || (permissions[name] === 'read' && level === 'read');

export const sameName = (one: string, other: string) => one.toLowerCase() === other.toLowerCase();

export const isBot = (login: string) => login.endsWith('[bot]');

export const roleOf = (repo: RepoRecord, login: string) =>
  Object.entries(repo.collaborators).find(([name]) => sameName(name, login))?.[1];

export function covers(caller: Caller, repo: RepoRecord): boolean {
  if (caller.kind !== 'installation') return caller.kind === 'user' && roleOf(repo, caller.login) !== undefined;
  return caller.repos ? caller.repos.includes(repo) : sameName(caller.installation?.owner ?? '', repo.owner);
}

export const sees = (caller: Caller, repo: RepoRecord) => !repo.private || covers(caller, repo);

export function may(caller: Caller, repo: RepoRecord, permission: string, level: Level): boolean {
  if (level === 'read' ? !repo.private : repo.archived) return level === 'read';
  if (caller.kind === 'installation') return covers(caller, repo) && grants(caller.permissions, permission, level);
  if (caller.kind !== 'user') return false;
  return level === 'write' ? WRITERS.includes(roleOf(repo, caller.login)) : sees(caller, repo);
}

export function demand(caller: Caller, repo: RepoRecord, permission: string, level: Level): void {
  if (may(caller, repo, permission, level)) return;
  if (repo.archived && level !== 'read') throw new Refusal(403, 'Repository was archived so is read-only.');
  throw new Refusal(
    403,
    `Resource not accessible by ${caller.kind === 'user' ? 'personal access token' : 'integration'}`,
  );
}
