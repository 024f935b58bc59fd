import { posix } from 'node:path';
import core from 'highlight.js/lib/core';
import bash from 'highlight.js/lib/languages/bash';
import cpp from 'highlight.js/lib/languages/cpp';
import csharp from 'highlight.js/lib/languages/csharp';
import css from 'highlight.js/lib/languages/css';
import go from 'highlight.js/lib/languages/go';
import ini from 'highlight.js/lib/languages/ini';
import java from 'highlight.js/lib/languages/java';
import json from 'highlight.js/lib/languages/json';
import kotlin from 'highlight.js/lib/languages/kotlin';
import php from 'highlight.js/lib/languages/php';
import python from 'highlight.js/lib/languages/python';
import ruby from 'highlight.js/lib/languages/ruby';
import rust from 'highlight.js/lib/languages/rust';
import sql from 'highlight.js/lib/languages/sql';
import swift from 'highlight.js/lib/languages/swift';
import typescript from 'highlight.js/lib/languages/typescript';
import xml from 'highlight.js/lib/languages/xml';
import yaml from 'highlight.js/lib/languages/yaml';
import { type Content, html } from './markup.ts';

const GRAMMARS = {
  bash,
  cpp,
  csharp,
  css,
  go,
  ini,
  java,
  json,
  kotlin,
  php,
  python,
  ruby,
  rust,
  sql,
  swift,
  typescript,
  xml,
  yaml,
};
const EXTENSIONS: Record<keyof typeof GRAMMARS, string> = {
  bash: 'sh bash zsh',
  cpp: 'c h cc cpp cxx hh hpp hxx',
  csharp: 'cs',
  css: 'css scss less',
  go: 'go',
  ini: 'ini toml cfg',
  java: 'java',
  json: 'json jsonc',
  kotlin: 'kt kts',
  php: 'php',
  python: 'py pyi',
  ruby: 'rb rake gemspec',
  rust: 'rs',
  sql: 'sql',
  swift: 'swift',
  typescript: 'js jsx mjs cjs ts tsx mts cts',
  xml: 'xml html svg vue csproj',
  yaml: 'yml yaml',
};

/** The page's five colours, with the highlighter's scopes that get each. */
const COLOURS = {
  keyword: 'keyword meta selector-tag name',
  string: 'string regexp char',
  constant: 'number literal symbol built_in type',
  name: 'title section attr attribute selector-class selector-id',
  comment: 'comment doctag',
};
const ENTITIES: Record<string, string> = { '&amp;': '&', '&lt;': '<', '&gt;': '>', '&quot;': '"', '&#x27;': "'" };

const byWord = (lists: Record<string, string>) =>
  new Map(Object.entries(lists).flatMap(([key, list]) => list.split(' ').map((word) => [word, key] as const)));
const [LANGUAGE_OF, COLOUR_OF] = [byWord(EXTENSIONS), byWord(COLOURS)];

const highlighter = core.newInstance();
for (const [name, grammar] of Object.entries(GRAMMARS)) highlighter.registerLanguage(name, grammar);

/** Consecutive lines of a file, with syntax colours if its language is known. */
export function colouredLines(path: string, lines: string[]): Content[] {
  const language = LANGUAGE_OF.get(posix.extname(path).slice(1).toLowerCase());
  if (!language || lines.length === 0) return lines;
  const { value } = highlighter.highlight(lines.join('\n'), { language, ignoreIllegals: true });
  // Its markup is taken apart and never put in the page, so that all text is escaped in one place.
  const rows: Content[][] = [[]];
  const open: (string | undefined)[] = [];
  for (const [token, scope] of value.matchAll(/<span class="(?:hljs-)?([\w-]*)[^>]*>|<\/span>|\n|[^<\n]+/g)) {
    if (scope !== undefined) open.push(scope === 'subst' ? undefined : (COLOUR_OF.get(scope) ?? open.at(-1)));
    else if (token === '</span>') open.pop();
    else if (token === '\n') rows.push([]);
    else {
      const text = token.replace(/&[#\w]+;/g, (entity) => ENTITIES[entity] ?? entity);
      const colour = open.at(-1);
      rows.at(-1)?.push(colour ? html`<span class="${colour}">${text}</span>` : text);
    }
  }
  return rows.length === lines.length ? rows : lines;
}
