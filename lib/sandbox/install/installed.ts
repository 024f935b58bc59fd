import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, dirname, join, posix, relative } from 'node:path';
import { MAX_FILE_BYTES } from '../../repo/blobs.ts';
import { runGit } from '../../repo/git.ts';
import { parseMatches } from '../../repo/snapshot.ts';
import { decodeText } from '../../repo/text/text.ts';
import { isInstalledPath, type Sandbox } from '../sandbox.ts';
import { PLAIN_GIT, resolveInside } from '../trees.ts';

const MAX_MATCH_BYTES = 1024 * 1024;
const MAX_NAMES = 5000;

/** Reads the packages installed in `tree`. This runs outside the jail, so it follows no link that leaves them. */
export function installedSource(tree: string, store: string): Pick<Sandbox, 'read' | 'list' | 'search'> {
  async function find(path: string) {
    const real = await resolveInside(tree, path);
    return real && isInstalledPath(relative(tree, real)) ? { real, stats: await stat(real) } : undefined;
  }
  return {
    async read(path) {
      const file = await find(path);
      if (!file?.stats.isFile() || file.stats.size > MAX_FILE_BYTES) return undefined;
      return decodeText(await readFile(file.real))?.text;
    },

    async list(path) {
      const folder = await find(path);
      const names = folder?.stats.isDirectory() ? (await readdir(folder.real)).sort().slice(0, MAX_NAMES) : [];
      const isFolder = async (name: string) => (await find(join(path, name)))?.stats.isDirectory();
      return Promise.all(names.map(async (name) => ((await isFolder(name)) ? `${name}/` : name)));
    },

    async search({ pattern, regex, path }) {
      const found = await find(path);
      if (!found) return { matches: [], cut: false };
      const whole = found.stats.isDirectory();
      const output = await runGit(
        whole ? found.real : dirname(found.real),
        [
          'grep',
          '--no-index',
          '-I',
          '-n',
          '-z',
          regex ? '-P' : '-F',
          '-f',
          '-',
          '--',
          whole ? '.' : basename(found.real),
        ],
        {
          // Without a git directory of its own, git would look for one among the packages.
          env: { ...PLAIN_GIT, GIT_DIR: store, GIT_LITERAL_PATHSPECS: '1' },
          input: pattern,
          allow: [1],
          maxBytes: MAX_MATCH_BYTES,
          timeoutMs: 30_000,
        },
      );
      const matches = parseMatches(output, 0).map((match) => ({
        ...match,
        path: whole ? posix.join(path, match.path) : path,
      }));
      return { matches, cut: output.length >= MAX_MATCH_BYTES };
    },
  };
}
