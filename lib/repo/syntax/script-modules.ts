import { type Program, parseScript } from './script-parser.ts';

/** What an ES module takes and gives, by name. */
export interface ScriptModule {
  /** Named and default imports, and names that are passed on from another module. */
  imports: { source: string; name: string; line: number }[];
  /** The line of each exported name. */
  exports: Map<string, number>;
  /** The sources of `export *`. */
  stars: string[];
  /** It may export what no statement names, as CommonJS and declaration files do. */
  open: boolean;
}

type Statement = Program['body'][number];
interface Named {
  type: string;
  name?: string;
  value?: unknown;
  loc?: { start: { line: number } } | null;
}

const nameOf = (node: Named) => node.name ?? String(node.value);
const lineOf = (node: Pick<Named, 'loc'>) => node.loc?.start.line ?? 1;

/** The names that a declaration or a pattern binds. */
function boundBy(node: unknown): Named[] {
  if (Array.isArray(node)) return node.flatMap(boundBy);
  if (typeof node !== 'object' || node === null) return [];
  const parts = node as Named & Record<string, unknown>;
  if (parts.type === 'Identifier') return [parts];
  const field = ['id', 'declarations', 'properties', 'elements', 'argument', 'left', 'value'].find((key) => parts[key]);
  return field ? boundBy(parts[field]) : [];
}

function exportedBy(statement: Statement): Named[] {
  if (statement.type === 'ExportDefaultDeclaration') return [{ ...statement, name: 'default' }];
  if (statement.type === 'TSImportEqualsDeclaration') return statement.isExport ? [statement.id] : [];
  if (statement.type !== 'ExportNamedDeclaration') return [];
  return [...boundBy(statement.declaration), ...statement.specifiers.map(({ exported }) => exported)];
}

function importedBy(statement: Statement): ScriptModule['imports'] {
  if (statement.type !== 'ImportDeclaration' && statement.type !== 'ExportNamedDeclaration') return [];
  const source = statement.source?.value;
  if (source === undefined) return [];
  return statement.specifiers.flatMap((specifier) => {
    const line = lineOf(specifier);
    if (specifier.type === 'ImportSpecifier') return { source, name: nameOf(specifier.imported), line };
    if (specifier.type === 'ExportSpecifier') return { source, name: nameOf(specifier.local), line };
    return specifier.type === 'ImportDefaultSpecifier' ? { source, name: 'default', line } : [];
  });
}

/** Undefined for a file that does not parse. */
export function readModule(path: string, text: string): ScriptModule | undefined {
  const program = parseScript(path, text);
  if (typeof program !== 'object' || !('body' in program)) return undefined;
  const { body } = program;
  return {
    imports: body.flatMap(importedBy),
    exports: new Map(body.flatMap(exportedBy).map((node) => [nameOf(node), lineOf(node)])),
    stars: body.flatMap((statement) => (statement.type === 'ExportAllDeclaration' ? statement.source.value : [])),
    open:
      /\.d\.[cm]?ts$|\.cjs$/.test(path) ||
      /\bmodule\.exports\b|\bexports\s*(\.\w|[[,)])|^\s*define\(/m.test(text) ||
      body.some(({ type }) => type === 'TSExportAssignment' || type.startsWith('DeclareExport')),
  };
}
