import { posix } from 'node:path';
import { globMatcher } from '../repo/paths/globs.ts';
import { type Snapshot, SYMLINK_MODE } from '../repo/snapshot.ts';
import { decodeWritten, type Written } from '../repo/text/code-pages.ts';
import { followLinks, joinInside } from './links.ts';
import { CONFIG_PATHS } from './load.ts';
import { importsOf, scopeOf } from './rule-text.ts';

const MAX_RULE_CHARACTERS = 64_000;
const MAX_TOTAL_CHARACTERS = 160_000;
const MAX_RULE_FILES = 200;
const MAX_IMPORT_DEPTH = 5;

const FOLDER_RULES = /^(?:(.*?)\/)??(?:REVIEW|AGENTS|(?:\.claude\/)?CLAUDE)\.md$/s;
const RULES_FOLDER = /^(?:(.*?)\/)??\.claude\/rules\/.+\.md$/s;

export interface Rule {
  path: string;
  /** The file's whole text, so that line numbers hold. */
  text: string;
  /** Whether it applies to every path. */
  general: boolean;
  appliesTo(path: string): boolean;
}

type Scope = Pick<Rule, 'general' | 'appliesTo'>;

/** Whether a file steers reviews by its name: a rule file or Assay's configuration. */
export const isRuleFile = (path: string): boolean =>
  CONFIG_PATHS.includes(path) || FOLDER_RULES.test(path) || RULES_FOLDER.test(path);

function scopeIn(folder: string, globs: string[] = []): Scope {
  const prefix = folder && `${folder}/`;
  const matches = globs.length > 0 ? globMatcher(globs) : () => true;
  return {
    general: folder === '' && globs.length === 0,
    appliesTo: (path) => path.startsWith(prefix) && matches(path.slice(prefix.length)),
  };
}

/** Every path of the snapshot, and those by which a symlinked folder shows its files under `.claude`. */
async function visiblePaths(trusted: Snapshot): Promise<string[]> {
  const entries = await trusted.entries();
  const real = [...entries.keys()];
  const shown: string[] = [];
  const links = real.filter(
    (path) => /(^|\/)\.claude(\/rules(\/|$)|$)/.test(path) && entries.get(path)?.mode === SYMLINK_MODE,
  );
  for (const link of links.slice(0, MAX_RULE_FILES)) {
    const folder = await followLinks(trusted, link);
    const inside = folder === undefined ? [] : real.filter((path) => path.startsWith(`${folder}/`));
    for (const path of inside) shown.push(link + path.slice(folder?.length));
  }
  return [...real, ...shown];
}

/** The rule files whose folder holds one of `paths`. What governs most comes first, as it is the last to be left out. */
async function ruleFilesFor(trusted: Snapshot, paths: string[]): Promise<{ path: string; folder: string }[]> {
  const files = (await visiblePaths(trusted)).flatMap((path) => {
    const match = RULES_FOLDER.exec(path) ?? FOLDER_RULES.exec(path);
    const folder = match?.[1] ?? '';
    return match && (folder === '' || paths.some(scopeIn(folder).appliesTo)) ? { path, folder } : [];
  });
  const rank = (path: string) => (RULES_FOLDER.test(path) ? 2 : path.endsWith('REVIEW.md') ? 0 : 1);
  return files.sort((a, b) => a.folder.length - b.folder.length || rank(a.path) - rank(b.path));
}

/** The rules that apply to any of `paths`, each file once. Pass the base: a change is judged by the old rules. */
export async function loadRules(trusted: Snapshot, paths: string[]): Promise<{ rules: Rule[]; notices: string[] }> {
  const entries = await trusted.entries();
  const files = await ruleFilesFor(trusted, paths);
  await trusted.readMany(files.slice(0, MAX_RULE_FILES).map(({ path }) => path));
  const found = new Map<string, { text: string; scopes: Set<Scope> }>();
  const notices = new Set<string>();
  const leftOut = new Set<string>();
  let characters = 0;

  async function read(name: string, imported: boolean): Promise<(Written & { path: string }) | undefined> {
    const path = await followLinks(trusted, name);
    const content = path === undefined ? undefined : await trusted.read(path);
    const skip = (why: string) => void notices.add(`The rules in ${name} were not read: ${why}.`);
    const oid = path && entries.get(path)?.oid;
    if (!path || !content || !oid) {
      // `@someone` and `@scope/package` look like imports too.
      return imported ? undefined : skip('the symlink does not lead to a file of the repository');
    }
    if (content.kind === 'text' && content.text.length <= MAX_RULE_CHARACTERS) {
      // Only a file with more than plain ASCII lines is worth another git process.
      const plain = !/[^\p{ASCII}]|\r(?!\n)/u.test(content.text);
      const written = plain ? undefined : await decodeWritten(await trusted.repo.git(['cat-file', 'blob', oid]));
      return { path, ...(written ?? { text: content.text }) };
    }
    const long = content.kind === 'text' || content.kind === 'too-large';
    return skip(long ? `the file has more than ${MAX_RULE_CHARACTERS} characters` : 'the file cannot be read as text');
  }

  function admit(path: string, text: string, scope: Scope): boolean {
    const known = found.get(path);
    if (known) return !known.scopes.has(scope) && Boolean(known.scopes.add(scope));
    if (characters + text.length > MAX_TOTAL_CHARACTERS || found.size >= MAX_RULE_FILES) {
      leftOut.add(path);
      return false;
    }
    characters += text.length;
    found.set(path, { text, scopes: new Set([scope]) });
    return true;
  }

  // Level by level, so that a file's depth is that of the shortest chain of imports, and imports give way to rule files.
  let level: { name: string; folder: string; scope?: Scope }[] = files.map(({ path, folder }) => ({
    name: path,
    folder,
  }));
  for (let depth = 0; depth <= MAX_IMPORT_DEPTH; depth++) {
    const next: typeof level = [];
    for (const { name, folder, scope: inherited } of level) {
      const file = await read(name, depth > 0);
      if (!file?.text.trim()) continue;
      const scope = inherited ?? scopeIn(folder, RULES_FOLDER.test(name) ? scopeOf(file.text) : []);
      if (!(scope.general || paths.some(scope.appliesTo)) || !admit(file.path, file.text, scope)) continue;
      if (file.doubt) notices.add(`${file.path}:${file.doubt.line} ${file.doubt.message}`);
      for (const target of await importsOf(file.text)) {
        const imported = joinInside(posix.dirname(file.path), target);
        if (imported !== undefined) next.push({ name: imported, folder, scope });
      }
    }
    level = next;
  }
  for (const { name } of level.filter(({ name }) => entries.has(name) && !found.has(name))) {
    notices.add(`The rules in ${name} were not read: imports are followed ${MAX_IMPORT_DEPTH} deep.`);
  }
  if (leftOut.size > 0) {
    const names = [...leftOut].slice(0, 10).join(', ') + (leftOut.size > 10 ? ` and ${leftOut.size - 10} more` : '');
    notices.add(
      `A review reads at most ${MAX_RULE_FILES} rule files and ${MAX_TOTAL_CHARACTERS} characters. Left out: ${names}.`,
    );
  }

  const rules = [...found].map(([path, { text, scopes }]) => ({
    path,
    text,
    general: [...scopes].some((scope) => scope.general),
    appliesTo: (file: string) => [...scopes].some((scope) => scope.appliesTo(file)),
  }));
  return { rules, notices: [...notices] };
}
