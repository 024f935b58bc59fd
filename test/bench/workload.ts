import { execFileSync } from 'node:child_process';
import { claimOf, scripted, verdictOn } from '../../lib/local/scripted.ts';

const REPOSITORY_FILES = 3000;
const FUNCTIONS = 24;

const pathOf = (file) => `src/area${file % 60}/module${file}.js`;
const faulty = (file) => `  const total = order.lines.length * rate${file}x0 + 1;`;

/** 147 lines: functions of six, each of which calls one in another module. An edit replaces `edited` lines. */
function source(file, edited = 0) {
  const other = (file * 7 + 1) % REPOSITORY_FILES;
  const functions = Array.from({ length: FUNCTIONS }, (_, n) => {
    const body = [
      `  const total = order.lines.length * rate${file}x${n}`,
      `  const fee = step${other}x0(order.customer, total)`,
      `  return { total, fee, currency: order.currency, step: ${n} }`,
    ].map((line, at) => `${line}${n * 3 + at < edited ? ' + 1' : ''};\n`);
    return `export function step${file}x${n}(order, rate${file}x${n}) {\n${body.join('')}}\n`;
  });
  return `// Module ${file}\nimport { step${other}x0 } from '../${pathOf(other).slice(4)}';\n\n${functions.join('\n')}`;
}

/** A repository whose branch `files-N` edits N files, for each `[N, lines a file]` in `changes`. */
export function createWorkload(dir, changes) {
  const data = (text) => `data ${Buffer.byteLength(text)}\n${text}\n`;
  const commit = (branch, from, files, edited) =>
    `commit refs/heads/${branch}\ncommitter Bench <bench@example.com> 1800000000 +0000\n${data('Adjust the fees')}${from}` +
    Array.from({ length: files }, (_, file) => `M 644 inline ${pathOf(file)}\n${data(source(file, edited))}`).join('');
  const input = [
    commit('main', '', REPOSITORY_FILES, 0),
    ...changes.map(([files, lines]) => commit(`files-${files}`, 'from refs/heads/main\n', files, lines)),
  ].join('');
  execFileSync('git', ['init', '--quiet', '--bare', '--initial-branch=main', dir]);
  execFileSync('git', ['-C', dir, 'fast-import', '--quiet'], { input });
}

const BUGS = [0, 1, 2].map((file) => ({
  path: pathOf(file),
  code: faulty(file),
  title: `Every total in module ${file} is one cent too high`,
  body: 'The added cent is charged on each order, whatever its lines, so no invoice matches its cart.',
}));

/** Output tokens of a turn, thinking included. No model has been measured: these are assumptions. */
const OUTPUT_TOKENS = { toolTurn: 300, file: 800, 'cross-file': 2000, verify: 800, baseline: 3000 };

/** A model that reads 60 lines of another file in each of `toolTurns` turns, and has three candidates in all. */
export function modelWith(toolTurns) {
  let reads = 0;
  const pass = (name, answer) => async (asked) => {
    if (asked.turn <= toolTurns && !asked.request.tool_choice) {
      const input = { path: pathOf(100 + (reads++ % 1000)), start_line: 1, end_line: 60 };
      return { tools: [{ name: 'read_file', input }], outputTokens: OUTPUT_TOKENS.toolTurn };
    }
    return { ...(await scripted({ [name]: answer })(asked.request)), outputTokens: OUTPUT_TOKENS[name] };
  };
  const passes = scripted({
    file: pass('file', ({ prompt }) => ({ findings: BUGS.filter(({ code }) => prompt.includes(code)).map(claimOf) })),
    'cross-file': pass('cross-file', () => ({ summary: 'Adds a cent to totals and fees.' })),
    verify: pass('verify', (asked) => verdictOn(BUGS, asked)),
  });
  return (request) =>
    request.tools ? passes(request) : { json: { findings: [] }, outputTokens: OUTPUT_TOKENS.baseline };
}
