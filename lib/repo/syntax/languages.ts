import { posix } from 'node:path';

const EXTENSIONS = {
  'c-sharp': 'cs',
  cpp: 'c h cc cpp cxx hh hpp hxx',
  go: 'go',
  java: 'java',
  javascript: 'js jsx mjs cjs',
  php: 'php',
  python: 'py pyi',
  ruby: 'rb rake',
  rust: 'rs',
  tsx: 'tsx',
  typescript: 'ts mts cts',
};

export type Grammar = keyof typeof EXTENSIONS;
/** Grammars whose files can use each other's symbols are one language. */
export type Language = Exclude<Grammar, 'tsx' | 'typescript'>;

const GRAMMARS = new Map<string, Grammar>(
  Object.entries(EXTENSIONS).flatMap(([grammar, list]) =>
    list.split(' ').map((extension) => [`.${extension}`, grammar as Grammar] as const),
  ),
);

export const grammarOf = (path: string): Grammar | undefined => GRAMMARS.get(posix.extname(path).toLowerCase());

/** Undefined for plain text. */
export function languageOf(path: string): Language | undefined {
  const grammar = grammarOf(path);
  return grammar === 'tsx' || grammar === 'typescript' ? 'javascript' : grammar;
}
