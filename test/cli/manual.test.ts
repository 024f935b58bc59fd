import { readFileSync } from 'node:fs';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { defineCommands } from '../../lib/cli/commands.ts';

const DESCRIBED = ['review', 'fix', 'ask', 'triage'];

const program = new Command();
defineCommands(program, () => {});
const page = readFileSync('docs/commands.md', 'utf8');

const rowsOf = (name) =>
  program.commands
    .find((command) => command.name() === name)
    .options.map(
      ({ flags, description, argChoices }) =>
        `| \`${flags}\` | ${description}${argChoices ? `: ${argChoices.join(', ')}` : ''} |`,
    );

test('the tables of flags are current (after a change, run this file with --update)', async () => {
  const usersOf = (row) => DESCRIBED.filter((name) => rowsOf(name).includes(row)).join(', ');
  const tables = [...Map.groupBy(new Set(DESCRIBED.flatMap(rowsOf)), usersOf)];
  const text = tables.map(([title, rows]) => [`| ${title} | Meaning |`, '|---|---|', ...rows].join('\n')).join('\n\n');
  const current = page.replace(/(?<=<!-- flags -->\n).*(?=<!-- end -->)/s, () => `${text}\n\n`);
  await expect(current).toMatchFileSnapshot('../../docs/commands.md');
});

test('the manual names every command', () => {
  const names = program
    .createHelp()
    .visibleCommands(program)
    .map((command) => command.name());
  expect(names.filter((name) => !page.includes(`\`${name}\``))).toEqual(['help']);
});
