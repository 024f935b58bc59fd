import { readYaml } from './yaml-source.ts';

const IMPORT = /(?<=^|[\s([*_])@((?:\\ |[^\s)\]])+)/g;
const MAX_IMPORTS = 100;

/** The paths after each `@`, outside code and comments. Some will name no file. */
export async function importsOf(text: string): Promise<string[]> {
  if (text.search(IMPORT) < 0) return [];
  const [{ fromMarkdown }, { visit }] = await Promise.all([
    import('mdast-util-from-markdown'),
    import('unist-util-visit'),
  ]);
  const literal: [number, number][] = [];
  visit(fromMarkdown(text), (node) => {
    if (node.type === 'code' || node.type === 'inlineCode' || (node.type === 'html' && node.value.startsWith('<!--'))) {
      literal.push([node.position?.start.offset ?? 0, node.position?.end.offset ?? 0]);
    }
  });
  const targets = [...text.matchAll(IMPORT)]
    .filter(({ index }) => !literal.some(([start, end]) => start <= index && index < end))
    .map(([, target = '']) =>
      target
        .slice(0, 500)
        .replaceAll('\\ ', ' ')
        .replace(/#.*|[.,;:!?*_]+$/, ''),
    );
  return [...new Set(targets)].filter(Boolean).slice(0, MAX_IMPORTS);
}

/** The globs under `paths` in a file's front matter. With none, the file applies to its whole folder. */
export function scopeOf(text: string): string[] {
  const matter = /\s*---[ \t]*\r?\n(.*?)^---/msy.exec(text);
  if (!matter) return [];
  // Only this key is parsed, so that a fault in another, such as a colon in a description, does not widen the rule.
  const [entry = ''] = /^paths:.*(?:\r?\n(?![A-Za-z]).*)*/m.exec(matter[1] ?? '') ?? [];
  // People leave globs unquoted, and YAML would take `*`, `{` and `!` for its own.
  const quoted = entry.replace(
    /^([ \t]*-|paths:)[ \t]+([*{!].*)/gm,
    (_, lead: string, glob: string) => `${lead} ${JSON.stringify(glob.replace(/\s#.*/, '').trim())}`,
  );
  const { paths } = (readYaml(quoted).value ?? {}) as { paths?: unknown };
  return [paths]
    .flat()
    .flatMap((item) => (typeof item === 'string' ? item.split(/[,\n](?![^{]*\})/) : []))
    .map((glob) => glob.trim())
    .filter((glob) => /[^!/]/.test(glob));
}
