import { posix } from 'node:path';
import { type Blob, MAX_FILE_BYTES } from '../blobs.ts';
import { type Snapshot, SUBMODULE_MODE } from '../snapshot.ts';
import { linguistAttributes } from './attributes.ts';
import {
  foreignFolder,
  isBinaryName,
  isCodeName,
  isLockfile,
  isShellName,
  skipByContent,
  skipByName,
} from './file-kinds.ts';
import { globMatcher } from './globs.ts';

// What may be left unread. A change's author picks its names, headers and bytes, so only the base can vouch for a skip.

const MANIFESTS =
  'package.json go.mod composer.json Gemfile Cargo.toml pyproject.toml setup.py CMakeLists.txt pom.xml'.split(' ');
const UNREADABLE = {
  binary: 'binary',
  'too-large': `larger than ${MAX_FILE_BYTES / 1024 / 1024} MiB`,
  unavailable: 'its content is missing from this clone',
};

type Named = Record<'path' | 'oldPath' | 'status' | 'oldMode' | 'newMode', string>;

/** With neither `skip` nor `unread`, the file is reviewed. */
interface Origin {
  /** Why the base lets it be skipped. */
  skip?: string;
  /** Why it cannot be reviewed, though nothing vouches for it. */
  unread?: string;
  /** Only the change says that it is generated or vendored. */
  foreign?: boolean;
  /** It has moved in from where nothing is reviewed, so all of it is new. */
  whole?: boolean;
}

export type Origins = Awaited<ReturnType<typeof originsIn>>;

/** The line of `ignore` that matches just this path, or all in this folder. */
export const patternFor = (path: string): string => `/${path.replace(/[\\*?[\]{}!]/g, '\\$&').replace(/\/$/, '/**')}`;

/** A shell runs the lines behind any noise, and no list holds the names of all that can run, so bytes prove nothing. */
const isRealBinary = (path: string, { script }: Exclude<Blob, { kind: 'text' }>) =>
  isBinaryName(path) && !isCodeName(path) && !script;

/** Under another extension, what the base let go unread may start to run. */
const keepsType = ({ path, oldPath }: Named) => posix.extname(path) === posix.extname(oldPath);

export async function originsIn(trusted: Snapshot, ignore: readonly string[], paths: string[]) {
  const [entries, attributes] = await Promise.all([trusted.entries(), linguistAttributes(trusted, paths)]);
  const ignored = globMatcher(ignore);
  const isPackage = (folder: string) => MANIFESTS.some((name) => entries.has(folder + name));
  const kindByName = (path: string) =>
    ignored(path) ? 'ignored by configuration' : skipByName(path, attributes.get(path), isPackage);
  const isDeclared = (path: string) =>
    ignored(path) || attributes.get(path)?.generated || attributes.get(path)?.vendored;

  function kindByContent(path: string, blob: Blob): string | undefined {
    if (blob.kind !== 'text') return UNREADABLE[blob.kind];
    return attributes.get(path)?.generated === false ? undefined : skipByContent(path, blob.lines);
  }

  return {
    patternFor: (path: string) => patternFor(foreignFolder(path, isPackage)?.folder ?? path),

    byName(file: Named): Origin {
      const { path, oldPath, status, oldMode, newMode } = file;
      const kind = kindByName(path);
      const was = status === 'added' ? undefined : kindByName(oldPath);
      const vouched =
        (kind === was && keepsType(file)) || ((status === 'added' || was) && (isDeclared(path) || isLockfile(path)));
      if (kind && vouched) return { skip: kind };
      if (newMode === SUBMODULE_MODE) return oldMode === newMode ? { skip: 'submodule' } : { unread: 'submodule' };
      return oldMode === SUBMODULE_MODE && status === 'deleted' ? { skip: 'submodule' } : {};
    },

    byContent(file: Named, before: Blob | undefined, after: Blob | undefined): Origin {
      const { path, oldPath } = file;
      const was = before && kindByContent(oldPath, before);
      if (!after) return { skip: was };
      const kind = kindByContent(path, after);
      if (after.kind === 'unavailable') return { unread: kind };
      const retyped = isCodeName(path) && !keepsType(file) && !isCodeName(oldPath);
      const whole = path !== oldPath && (retyped || kindByName(oldPath) !== undefined);
      if (kind && kind === was && keepsType(file) && !whole) return { skip: kind };

      // Some extensions, such as `.pkg` and `.mo`, are both a format's and a language's.
      const wasRead = before?.kind === 'text' && !was && before.lines.length > 0;
      if (after.kind !== 'text') return isRealBinary(path, after) && !wasRead ? { skip: kind } : { unread: kind };
      if (after.twoFaced && isShellName(path)) return { unread: 'is UTF-16, in which a shell would read other text' };
      if (kind === 'stored in Git LFS') return isCodeName(path) ? { unread: kind } : { skip: kind };
      // A picture or a table on one line can be read. A bundle cannot.
      if (kind === 'minified' && /\.([cm]?js|css)$/.test(path)) return { unread: kind };
      return { whole, foreign: Boolean(kind ?? kindByName(path)) };
    },
  };
}
