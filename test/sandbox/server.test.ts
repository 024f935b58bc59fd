import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { Config } from '../../lib/config/schema.ts';
import { runProjectChecks } from '../../lib/sandbox/checks/project-checks.ts';
import { bubblewrap } from '../../lib/sandbox/isolation/bubblewrap.ts';
import { connect, hold } from '../../lib/sandbox/remote/client.ts';
import { PORTS } from '../../lib/sandbox/remote/placement.ts';
import { hashOf } from '../../lib/sandbox/remote/protocol.ts';
import { serveSandbox } from '../../lib/sandbox/remote/server.ts';
import { shipmentOf } from '../../lib/sandbox/shipment.ts';
import { changeOf } from '../support/change.ts';
import { needsSandbox, never } from '../support/sandbox.ts';

function serve(options = {}) {
  needsSandbox();
  const endpoint = { host: '127.0.0.1', port: randomInt(PORTS.from, PORTS.to), token: 'dummy-token' };
  const stop = new AbortController();
  const log = [];
  const settings = {
    tokenHash: hashOf(endpoint.token),
    seconds: 100,
    stopped: stop.signal,
    log: (line) => log.push(line),
  };
  const ended = serveSandbox({ ...endpoint, ...settings, ...options });
  onTestFinished(() => {
    stop.abort();
    return ended;
  });
  return { endpoint, ended, log };
}

const shipment = async () =>
  shipmentOf(await changeOf({}, { 'a.txt': 'a\n', 'node_modules/b/b.js': 'b\n' }), Config.parse({}), never);

test('it obeys only the token of its run, and ends when its reviewer goes', async () => {
  const { endpoint, ended, log } = serve();
  const trees = await shipment();
  for (const token of ['', 'other', hashOf(endpoint.token)]) {
    await expect(connect({ ...endpoint, token }, trees, never)).rejects.toThrow('not the one of this run');
  }
  const reviewer = new AbortController();
  await hold(endpoint, reviewer.signal);
  const sandbox = await connect(endpoint, trees, never);
  expect(await sandbox.run({ script: 'cat a.txt', revision: 'head' }, never)).toEqual({ exitCode: 0, output: 'a\n' });
  expect(await sandbox.list('node_modules')).toEqual(['b/']);
  expect(await sandbox.read('node_modules/none')).toBeUndefined();
  expect((await sandbox.search({ pattern: 'b', regex: false, path: 'node_modules' })).matches).toHaveLength(1);

  reviewer.abort();
  await ended;
  expect(log).toContain('The reviewer has gone.');
  await expect(sandbox.read('node_modules/b/b.js')).rejects.toThrow('did not answer (ECONNREFUSED)');
});

test("the project's checks run through it, with all of a long output", async () => {
  const { endpoint } = serve();
  const change = await changeOf({ 'a.js': '' }, { 'a.js': 'a.js:1: error: broken\n' });
  const config = Config.parse({ sandbox: { commands: ['seq 5000; cat a.js; seq 5000; test ! -s a.js'] } });
  const sandbox = await connect(endpoint, await shipmentOf(change, config, never), never);
  const { failures } = await runProjectChecks(change, config.sandbox, sandbox, never);
  expect(failures).toMatchObject([{ places: [{ path: 'a.js', line: 1 }], base: { exitCode: 0 } }]);
});

test('it ends at its own deadline', async () => {
  const { ended, log } = serve({ seconds: 0.05 });
  await ended;
  expect(log).toContain('The deadline has passed.');
});

test.runIf(process.platform === 'linux')(
  'where the network cannot be shut, it refuses scripts and still reads',
  async () => {
    const leaky = { ...bubblewrap, wrap: (command, rules) => bubblewrap.wrap(command, { ...rules, network: true }) };
    const { endpoint } = serve({ ways: [leaky] });
    const sandbox = await connect(endpoint, await shipment(), never);
    expect(sandbox.notices).toEqual([expect.stringContaining('No script was run')]);
    await expect(sandbox.run({ script: 'true', revision: 'head' }, never)).rejects.toThrow('Scripts are refused');
    expect(await sandbox.read('node_modules/b/b.js')).toBe('b\n');
  },
);

test('the reviewer takes no malformed answer from a sandbox', async () => {
  const server = createServer((request, response) => request.resume().on('end', () => response.end('{"notices":1}')));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const endpoint = { host: '127.0.0.1', port: server.address().port, token: 'dummy' };
  await expect(connect(endpoint, await shipment(), never)).rejects.toThrow('malformed answer to "open"');
});
