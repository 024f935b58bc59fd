import { explain, satisfies, validRange } from '@renovatebot/pep440';
import { parse } from 'smol-toml';
import * as z from 'zod';
import type { Dependency, Ecosystem } from './ecosystem.ts';

const NAME = /^\w[\w.-]*$/;
const REQUIREMENT = /^\s*(\w[\w.-]*)\s*(?:\[[^\]]*\])?\s*\(?\s*([<>=~!][^;#)\\]*)/;
const CLAUSE = /(\^|~=?|[<>!]=?|={1,3})?\s*(\d[\w.*+!-]*)/g;

/** A dependency group may also include another. */
const Requirements = z.array(z.unknown()).default([]);
const Groups = z.record(z.string(), Requirements).default({});
const Constraint = z.union([z.string(), z.object({ version: z.string().optional(), source: z.string().optional() })]);
const Table = z.record(z.string(), z.union([z.array(Constraint), Constraint])).default({});
const Poetry = z.object({
  dependencies: Table,
  'dev-dependencies': Table,
  group: z.record(z.string(), z.object({ dependencies: Table })).default({}),
});
const Project = z.object({
  project: z.object({ dependencies: Requirements, 'optional-dependencies': Groups }).prefault({}),
  'dependency-groups': Groups,
  tool: z.object({ poetry: Poetry.prefault({}) }).prefault({}),
});
const Pipfile = z.object({ packages: Table, 'dev-packages': Table });

const fromRequirements = (lines: unknown[]): Dependency[] =>
  lines.flatMap((line) => {
    const [, name, wanted] = (typeof line === 'string' && REQUIREMENT.exec(line.slice(0, 500))) || [];
    return name && wanted ? { name, wanted: wanted.split(' --')[0]?.trim() ?? '' } : [];
  });

const fromTables = (tables: z.infer<typeof Table>[]): Dependency[] =>
  tables.flatMap(Object.entries<z.infer<typeof Table>[string]>).flatMap(([name, constraints]) => {
    const wanted = [constraints]
      .flat()
      .flatMap((each) => (typeof each === 'string' ? each : (!each.source && each.version) || []));
    return name !== 'python' && NAME.test(name) && wanted.length > 0 ? { name, wanted: wanted.join(' || ') } : [];
  });

/** Poetry's carets, tildes and bare versions in the words of PEP 440, as far as majors go. */
const specifierOf = (constraint: string): string =>
  [...constraint.matchAll(CLAUSE)]
    .map(([, sign = '==', version = '']) =>
      sign === '^' || sign === '~' ? `==${Number.parseInt(version, 10)}.*` : `${sign === '=' ? '==' : sign}${version}`,
    )
    .join(',');

export const pypi: Ecosystem = {
  manifest: /(^|\/)([\w.-]*requirements[\w.-]*\.(txt|in)|requirements\/[\w.-]+\.(txt|in)|pyproject\.toml|Pipfile)$/,
  read(text, path) {
    if (path.endsWith('Pipfile')) return fromTables(Object.values(Pipfile.parse(parse(text))));
    if (!path.endsWith('.toml')) return fromRequirements(text.split(/[\r\n]+/));
    const { project, tool, 'dependency-groups': groups } = Project.parse(parse(text));
    const { group, ...tables } = tool.poetry;
    const optional = [project['optional-dependencies'], groups].flatMap((each) => Object.values(each).flat());
    return [
      ...fromRequirements([...project.dependencies, ...optional]),
      ...fromTables([...Object.values(tables), ...Object.values(group).map(({ dependencies }) => dependencies)]),
    ];
  },
  async latest(name, ask) {
    const body = await ask(`pypi/${name}/json`);
    const Answer = z.object({ info: z.object({ version: z.string() }) });
    return body === undefined ? undefined : Answer.parse(JSON.parse(body)).info.version;
  },
  isBehind(wanted, latest) {
    const majorOf = (version: string) => explain(version)?.release[0] ?? 0;
    const major = majorOf(latest);
    // If a range reaches that major at all, it holds one of these.
    const bounds = [...wanted.matchAll(CLAUSE)].flatMap(([, , bound = '']) => [
      bound.replace('*', '0'),
      `${bound}.0.1`,
    ]);
    const versions = [`${major}`, latest, '1000000000', ...bounds].filter((version) => majorOf(version) >= major);
    return wanted
      .split(/\|+/)
      .map(specifierOf)
      .every((specifier) => {
        return (
          specifier &&
          validRange(specifier) &&
          !versions.some((version) => satisfies(version, specifier, { prereleases: true }))
        );
      });
  },
};
