/** Who can make a call, and how their names compare. */
import type { App, Installation, Permissions, RepoRecord } from '../records.ts';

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
