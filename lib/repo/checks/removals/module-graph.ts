import { posix } from 'node:path';
import * as z from 'zod';
import { foldersAbove } from '../../paths/folders.ts';
import { pushTo } from '../../push-to.ts';
import { type Snapshot, SYMLINK_MODE } from '../../snapshot.ts';
import { withoutComments } from '../../syntax/data-parsers.ts';
import { languageOf } from '../../syntax/languages.ts';
import { MAX_PARSED_CHARACTERS } from '../../syntax/parse.ts';
import type { ScriptModule } from '../../syntax/script-modules.ts';

const MAX_MODULES = 1000;
const SCRIPT = /\.[cm]?[jt]sx?$/;
/** Files that lie beside a module under its name, and that an import of that name never means. */
const COMPANION = /\.(test|spec|stories|styles?|types|module)\.|\.(s?css|less|mdx?|html|snap|svg|png)$/;
const Tsconfig = z.object({
  compilerOptions: z.object({ baseUrl: z.string().optional(), paths: z.record(z.string(), z.array(z.string())) }),
});

/** Babel is loaded by the first call. */
export const moduleIn = async (path: string, text: string): Promise<ScriptModule | undefined> =>
  text.length > MAX_PARSED_CHARACTERS
    ? undefined
    : (await import('../../syntax/script-modules.ts')).readModule(path, text);

/** The ES modules of one revision. It answers only what is certain, whatever the bundler. */
export class ModuleGraph {
  readonly #snapshot: Snapshot;
  readonly #modules = new Map<string, Promise<ScriptModule | undefined>>();
  #byStem: Promise<Map<string, string[]>> | undefined;

  constructor(snapshot: Snapshot) {
    this.#snapshot = snapshot;
  }

  async module(path: string): Promise<ScriptModule | undefined> {
    if (languageOf(path) !== 'javascript' || (this.#modules.size >= MAX_MODULES && !this.#modules.has(path))) return;
    if (!this.#modules.has(path)) this.#modules.set(path, this.#read(path));
    return this.#modules.get(path);
  }

  async #read(path: string): Promise<ScriptModule | undefined> {
    const content = await this.#snapshot.read(path);
    const link = (await this.#snapshot.entries()).get(path)?.mode === SYMLINK_MODE;
    return content.kind !== 'text' || link ? undefined : moduleIn(path, content.text);
  }

  /** By the `paths` of the nearest `tsconfig.json`, where they give one answer. */
  async #unaliased(from: string, source: string): Promise<string | undefined> {
    const entries = await this.#snapshot.entries();
    const path = foldersAbove(from)
      .flatMap((folder) => ['tsconfig.json', 'jsconfig.json'].map((name) => posix.join(folder, name)))
      .find((each) => entries.has(each));
    const content = path === undefined ? undefined : await this.#snapshot.read(path);
    if (path === undefined || content?.kind !== 'text') return undefined;
    try {
      const { baseUrl = '.', paths } = Tsconfig.parse(JSON.parse(withoutComments(content.text))).compilerOptions;
      const targets = Object.entries(paths).flatMap(([alias, places]) => {
        if (!(alias.endsWith('*') ? source.startsWith(alias.slice(0, -1)) : source === alias)) return [];
        return places.map((place) => place.replace('*', () => source.slice(alias.length - 1)));
      });
      return targets.length === 1 ? posix.join(posix.dirname(path), baseUrl, targets[0] ?? '') : undefined;
    } catch {
      return undefined;
    }
  }

  /** Every file that an import may mean, such as `a.ts`, `a.ios.js` and `a/index.ts`. Undefined for a package. */
  async resolve(from: string, source: string): Promise<string[] | undefined> {
    const relative = /^\.\.?(\/|$)/.test(source);
    const target = relative ? posix.join(posix.dirname(from), source) : await this.#unaliased(from, source);
    if (target === undefined || /[?!#]/.test(source)) return undefined;
    const stemOf = (path: string) => path.replace(/(?<=[^/.])\.[^/]*$/, '');
    this.#byStem ??= this.#snapshot.entries().then((entries) => {
      const byStem = new Map<string, string[]>();
      for (const path of entries.keys()) pushTo(byStem, stemOf(path), path);
      return byStem;
    });
    const byStem = await this.#byStem;
    const bare = target.replace(/\/$/, '').replace(SCRIPT, '');
    return [bare, posix.join(bare, 'index'), posix.join(bare, 'package')].flatMap((name, index) =>
      (byStem.get(stemOf(name)) ?? []).filter((path) => {
        if (index === 2) return path === `${name}.json`;
        return path === name || (path.startsWith(`${name}.`) && !COMPANION.test(path.slice(name.length)));
      }),
    );
  }

  /** The file whose statement exports the name that an import asks for, through any `export *`. Null if none does. */
  async origin(
    from: string,
    source: string,
    name: string,
    seen = new Set<string>(),
  ): Promise<string | null | undefined> {
    const [path, other] = (await this.resolve(from, source)) ?? [];
    if (path === undefined || other !== undefined) return undefined;
    if (seen.has(path)) return null;
    seen.add(path);
    const module = await this.module(path);
    if (module?.exports.has(name)) return path;
    if (!module || module.open) return undefined;
    let origin: null | undefined = null;
    for (const star of name === 'default' ? [] : module.stars) {
      const found = await this.origin(path, star, name, seen);
      if (found) return found;
      if (found === undefined) origin = undefined;
    }
    return origin;
  }
}
