import semver from 'semver';
import * as z from 'zod';
import type { Ask, Ecosystem } from './ecosystem.ts';

const MODULE = /^\w[\w.~-]*(\/[\w~-][\w.~-]*)*$/;
const MAX_MAJORS_AHEAD = 50;

/** Each directive as its words, with the blocks written out. */
function directivesOf(text: string): { words: string[]; indirect: boolean }[] {
  let block: string | undefined;
  const directives = text.split('\n').flatMap((line) => {
    const words = line.replace(/\/\/.*/, '').match(/[()]|[^\s()"`]+/g) ?? [];
    if (words.at(-1) === '(' || words[0] === ')') block = words[0] === ')' ? undefined : words[0];
    else if (words.length > 0)
      return { words: block ? [block, ...words] : [...words], indirect: /\/\/\s*indirect\b/.test(line) };
    return [];
  });
  if (block || !directives.some(({ words }) => words[0] === 'module')) throw new Error('This is no go.mod.');
  return directives;
}

async function latestAt(module: string, ask: Ask): Promise<string | undefined> {
  const body = await ask(`${module.replace(/[A-Z]/g, (capital) => `!${capital.toLowerCase()}`)}/@latest`);
  const version = body === undefined ? undefined : z.object({ Version: z.string() }).parse(JSON.parse(body)).Version;
  return version && !semver.prerelease(version) ? version : undefined;
}

const majorOf = (version = '') => semver.parse(version)?.major ?? 0;

export const go: Ecosystem = {
  manifest: /(^|\/)go\.mod$/,
  read(text) {
    const directives = directivesOf(text);
    const replaced = new Set(directives.flatMap(({ words }) => (words[0] === 'replace' ? words[1] : [])));
    return directives.flatMap(({ words: [verb, name = '', wanted = ''], indirect }) =>
      verb === 'require' && !indirect && !replaced.has(name) && MODULE.test(name) && semver.valid(wanted)
        ? { name, wanted }
        : [],
    );
  },
  /** Each major from 2 on is a module of its own, so the next ones are tried in turn. */
  async latest(name, ask) {
    const suffix = name.startsWith('gopkg.in/') ? '.v' : '/v';
    const [, root = name, own = 1] = /^(.*)[./]v(\d+)$/.exec(name) ?? [];
    let latest = await latestAt(name, ask);
    const first = Math.max(Number(own), majorOf(latest)) + 1;
    for (let major = first; major < first + MAX_MAJORS_AHEAD; major++) {
      const next = await latestAt(`${root}${suffix}${major}`, ask);
      if (!next) break;
      latest = next;
    }
    return latest;
  },
  isBehind: (wanted, latest) => majorOf(wanted) < majorOf(latest),
};
