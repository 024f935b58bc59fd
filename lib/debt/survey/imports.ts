import { posix } from 'node:path';
import { refersTo } from '../../repo/map/modules.ts';
import { stemOf } from '../../repo/map/names.ts';
import { pushTo } from '../../repo/push-to.ts';
import type { Import } from '../../repo/syntax/imports.ts';
import { type Language, languageOf } from '../../repo/syntax/languages.ts';

// By pattern, because parsing every file of a repository takes longer than all the rest of a survey.
const QUALIFIED =
  /^[ \t]*(?:pub )?(?:import|using|use|mod) (?:static )?(?<source>[\w.:\\]{1,300}?)(?:::\{(?<names>[^}]{0,1000})\}|\.\*)?;/gm;
const PATTERNS: Record<Language, RegExp> = {
  javascript: /\b(?:from|import|require) ?\(?['"](?<source>[^'"\n]{1,300})['"]/g,
  python: /^[ \t]*(?:from (?<source>[\w.]+) import (?<names>\([^)]{0,2000}|.*)|import (?<module>[\w.]+))/gm,
  go: /^(?:import |\t)(?:[\w.]+ )?"(?<source>[\w./-]+)"$/gm,
  cpp: /^# *include *["<](?<source>[^">\n]{1,300})/gm,
  ruby: /^[ \t]*require(?:_relative)? ['"](?<source>[^'"\n]{1,300})/gm,
  java: QUALIFIED,
  'c-sharp': QUALIFIED,
  php: QUALIFIED,
  rust: QUALIFIED,
};

export function importsIn(path: string, text: string): Import[] {
  const language = languageOf(path);
  return [...(language ? text.matchAll(PATTERNS[language]) : [])].map(({ groups = {} }) => ({
    source: groups.source ?? groups.module ?? '',
    names: groups.names?.match(/\w+/g) ?? [],
    reexport: false,
    start: 0,
    end: 0,
  }));
}

/** For each importing file, those of `targets` that it names. */
export function resolveImports(imports: Map<string, Import[]>, targets: string[]): Map<string, string[]> {
  const byName = new Map<string, string[]>();
  for (const path of targets) {
    pushTo(byName, path.endsWith('.go') ? posix.basename(posix.dirname(path)) : stemOf(path), path);
  }
  const resolve = (importer: string, statement: Import): string[] => {
    const { source, names } = statement;
    const joined = source.startsWith('.') ? posix.join(posix.dirname(importer), source) : source;
    const words = [...joined.split(/[./:\\]+/).slice(-3), ...names];
    return words.flatMap((word) => byName.get(word) ?? []).filter((target) => refersTo(importer, statement, target));
  };
  return new Map(
    [...imports].map(([importer, statements]) => {
      const found = new Set(statements.flatMap((statement) => resolve(importer, statement)));
      found.delete(importer);
      return [importer, [...found]];
    }),
  );
}
