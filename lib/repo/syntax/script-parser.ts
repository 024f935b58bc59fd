import { type ParseError as BabelError, type ParseResult, type ParserPlugin, parse } from '@babel/parser';
import type { Parsed, ParseError } from './parse-error.ts';

export type Program = ParseResult['program'];

const PROPOSALS: ParserPlugin[] = [
  'decoratorAutoAccessors',
  'deferredImportEvaluation',
  'deprecatedImportAssert',
  'doExpressions',
  'exportDefaultFrom',
  'functionBind',
  'sourcePhaseImports',
  'throwExpressions',
  'v8intrinsic',
];
/** Errors of the grammar from which Babel recovers. The others are rules, on which it and a compiler may differ. */
const GRAMMAR =
  /^(MissingSemicolon|Unexpected(Token|Keyword)|Unterminated|MissingClosingTag|UnwrappedAdjacent|InvalidLhs$|InvalidCoverInitializedName|NumberIdentifier)/;
/** Flow has outgrown Babel's reading of it. */
const NEWER_FLOW = /\b(component|hook|renders|as|is|in|keyof|extends|infer|match|readonly|implies|declare|typeof)\b/;
/** Preprocessors, QML and front matter. */
const DIRECTIVE = /^\s*(#\s*(if|ifdef|ifndef|include|define|target|filter)\b|\.(pragma|import) |---\s*$)/;

/** Each way in which a tool may read the file, the likeliest first. */
function dialectsOf(path: string) {
  const typescript: ParserPlugin = ['typescript', { dts: /\.d\.(\w+\.)?[cm]?ts$/i.test(path) }];
  let languages: ParserPlugin[][] = [['jsx'], ['jsx', ['flow', { all: true }]]];
  if (/\.[cm]?ts$/i.test(path)) languages = [[typescript]];
  if (/\.tsx$/i.test(path)) languages = [[typescript, 'jsx']];
  return (['module', 'script'] as const).flatMap((sourceType) =>
    (['decorators-legacy', 'decorators'] as const).flatMap((decorators) =>
      languages.map((language) => ({ sourceType, plugins: [...language, decorators, ...PROPOSALS] })),
    ),
  );
}

function errorOf(error: BabelError, fatal: boolean, text: string): ParseError {
  const { line } = error.loc;
  const source = text.split('\n', line)[line - 1] ?? '';
  const dialect =
    'missingPlugin' in error || DIRECTIVE.test(source) || (/@flow\b/.test(text) && NEWER_FLOW.test(source));
  const message = error.message.replace(/\.? \(\d+:\d+\)$/, '');
  return { line, message, certain: (fatal || GRAMMAR.test(error.reasonCode)) && !dialect };
}

/** The program, if the text is JavaScript or TypeScript in any dialect, or else the error of the one that fits best. */
export function parseScript(path: string, text: string): Program | ParseError | 'unknown' {
  // Qt keeps its translations in XML files named `.ts`.
  if (/^\s*<(\?xml|!DOCTYPE|TS\b)/.test(text)) return 'unknown';
  const errors: ParseError[] = [];
  for (const dialect of dialectsOf(path)) {
    try {
      const { program, errors: recovered } = parse(text, {
        ...dialect,
        errorRecovery: true,
        attachComment: false,
        // A host may wrap the file in a function.
        allowAwaitOutsideFunction: dialect.sourceType === 'module',
        allowImportExportEverywhere: true,
        allowNewTargetOutsideFunction: true,
        allowReturnOutsideFunction: true,
        allowSuperOutsideMethod: true,
        allowUndeclaredExports: true,
      });
      const first = recovered?.find(({ reasonCode }) => GRAMMAR.test(reasonCode)) ?? recovered?.[0];
      if (!first) return program;
      errors.push(errorOf(first, false, text));
    } catch (error) {
      // Anything else is the parser's own trouble, such as nesting too deep for the stack.
      if (!(error instanceof SyntaxError && 'loc' in error)) return 'unknown';
      errors.push(errorOf(error as unknown as BabelError, true, text));
    }
  }
  return errors.sort((a, b) => Number(a.certain) - Number(b.certain) || (b.line ?? 0) - (a.line ?? 0))[0] ?? 'unknown';
}

export function checkScript(path: string, text: string): Parsed {
  const parsed = parseScript(path, text);
  return typeof parsed === 'object' && 'body' in parsed ? 'sound' : parsed;
}
