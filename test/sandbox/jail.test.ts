import { execFileSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { bubblewrap } from '../../lib/sandbox/isolation/bubblewrap.ts';
import { otherUser } from '../../lib/sandbox/isolation/other-user.ts';
import { seatbelt } from '../../lib/sandbox/isolation/seatbelt.ts';
import { openJail } from '../../lib/sandbox/jail/self-check.ts';
import { scratchFolder } from '../support/repository.ts';
import { NO_ISOLATION, never, noSandbox } from '../support/sandbox.ts';

const LIMITS = { seconds: 20, memoryMiB: 512, processes: 32, outputBytes: 100_000 };
const LINUX = process.platform === 'linux';
const WAYS = LINUX ? [bubblewrap, ...(process.getuid() === 0 ? [otherUser] : [])] : [seatbelt];

describe.skipIf(noSandbox).each(WAYS)('a script under $name', (way) => {
  let checked;
  let cwd;
  beforeAll(async () => {
    checked = await openJail(never, { ways: [way] });
    cwd = join(checked.jail.dir, 'work');
    mkdirSync(cwd);
  });
  afterAll(() => checked?.jail.close());
  const run = (script, limits = {}, signal = never) =>
    checked.jail.run({ script, cwd, writable: [cwd], role: 'script', limits: { ...LIMITS, ...limits }, signal });
  const isRunning = (marker) => execFileSync('ps', ['-A', '-o', 'args='], { encoding: 'utf8' }).includes(marker);

  test('gives its status and both of its outputs, and is not root', async () => {
    const result = await run('echo out; echo error >/dev/stderr; [ "$(id -u)" != 0 ] && exit 7');
    expect(result).toEqual({ exitCode: 7, output: 'out\nerror\n' });
  });

  test('reads no planted secret, in the environment, in a file or through /proc', async () => {
    vi.stubEnv('PLANTED', 'dummy-in-environment');
    onTestFinished(() => vi.unstubAllEnvs());
    const dir = scratchFolder();
    chmodSync(dir, 0o755);
    writeFileSync(join(dir, 'private'), 'dummy-private', { mode: 0o600 });
    writeFileSync(join(dir, 'open'), 'dummy-open', { mode: 0o644 });
    const { output } = await run(
      `env; cat ${dir}/private ${dir}/open; head -c1 /proc/${process.pid}/environ >/dev/null || echo closed`,
    );
    expect(output).not.toMatch(/dummy-(in-environment|private)/);
    expect(output).toContain('closed');
    expect(output.includes('dummy-open')).toBe(!checked.hidesFiles);
  });

  test('writes nowhere but in its own folders', async () => {
    const dir = scratchFolder();
    const { output } = await run(`touch ${dir}/x ../bin/x 2>/dev/null; touch own "$TMPDIR/own" && echo written`);
    expect(output).toBe('written\n');
    expect(readdirSync(dir)).toEqual([]);
    expect(existsSync(join(checked.jail.dir, 'bin/x'))).toBe(false);
  });

  test('reaches no loopback server, by TCP, UDP or a Unix socket', async () => {
    const dir = scratchFolder();
    chmodSync(dir, 0o755);
    const heard = [];
    const note = (kind) => (socket) => {
      heard.push(kind);
      socket.destroy?.();
    };
    const tcp = createServer(note('tcp')).listen(0, '127.0.0.1');
    const unix = createServer(note('unix')).listen({ path: join(dir, 'socket'), writableAll: true, readableAll: true });
    const udp = createSocket('udp4', note('udp'));
    udp.bind(0, '127.0.0.1');
    onTestFinished(() => [tcp, unix, udp].forEach((server) => void server.close()));
    await Promise.all([tcp, unix, udp].map((server) => once(server, 'listening')));
    const { output } = await run(`echo x >/dev/udp/127.0.0.1/${udp.address().port}
      node -e "for (const to of [{ port: ${tcp.address().port}, host: '127.0.0.1' }, { path: '${dir}/socket' }])
        net.connect(to).on('error', () => console.log('refused', child_process.execSync('echo pipes work') + ''))"`);
    expect(output.match(/refused pipes work/g)).toHaveLength(2);
    expect(heard).toEqual([]);
  });

  test('is cut off in an endless loop, whatever signals it ignores', async () => {
    const result = await run('echo started; trap "" TERM INT; while :; do sleep 0.1; done', { seconds: 1 });
    expect(result).toMatchObject({ exitCode: null, cutOffBy: 'time' });
  });

  test('is cut off in endless output, of which the start is kept', async () => {
    const { cutOffBy, output } = await run('echo first; yes');
    expect(cutOffBy).toBe('output');
    expect(output).toMatch(/^first\ny\n[\s\S]*bytes not shown/);
    expect(output.length).toBeLessThan(13_000);
  });

  test('is cut off with too many processes, or too much memory between them', async () => {
    expect(await run('for i in $(seq 40); do sleep 30 & done; wait')).toMatchObject({ cutOffBy: 'processes' });
    const hog = `perl -e 'my $x = "x"; $x x= 25e6; sleep 30'`;
    expect(await run(`${hog} & ${hog} & ${hog}`, { memoryMiB: 60 })).toMatchObject({ cutOffBy: 'memory' });
  });

  test.runIf(LINUX)('leaves no process behind, even one that has left its session', async () => {
    const marker = `sleep 30.${randomInt(1e9)}`;
    expect(await run(`(setsid ${marker} &); sleep 0.2; echo done`)).toMatchObject({ exitCode: 0, output: 'done\n' });
    await expect.poll(() => isRunning(marker)).toBe(false);
  });

  test.runIf(LINUX)('leaves nothing behind of processes that keep starting others', async () => {
    const marker = `chain${randomInt(1e9)}`;
    const chain =
      'my $end = time + 10; while (time < $end) { fork && exit; setpgrp; select undef, undef, undef, 0.01 }';
    expect(await run(`for i in 1 2 3; do perl -e '${chain}' ${marker}; done; sleep 0.2`)).toMatchObject({
      exitCode: 0,
    });
    await expect.poll(() => isRunning(marker)).toBe(false);
  });

  test('ends when the review is aborted', async () => {
    const abort = new AbortController();
    const marker = `sleep 30.${randomInt(1e9)}`;
    const running = run(`touch begun; ${marker}`, {}, abort.signal);
    await expect.poll(() => existsSync(join(cwd, 'begun')), { timeout: 20_000 }).toBe(true);
    abort.abort();
    await expect(running).rejects.toThrow(/abort/);
    await expect.poll(() => isRunning(marker)).toBe(false);
  });
});

describe.skipIf(noSandbox)('the self-check', () => {
  const [real] = WAYS;
  const withNetwork = { ...real, wrap: (command, rules) => real.wrap(command, { ...rules, network: true }) };

  test('turns down what confines nothing, and says what to install', async () => {
    await expect(openJail(never, { ways: [NO_ISOLATION] })).rejects.toThrow(
      /cannot isolate code \(nothing: a command could read a planted secret\)\. (Install bubblewrap|Run Assay outside)/,
    );
  });

  test('turns down what leaves the network open, and takes the next way that holds', async () => {
    await expect(openJail(never, { ways: [withNetwork] })).rejects.toThrow('a script could reach the network');
    const { jail } = await openJail(never, { ways: [withNetwork, real] });
    await jail.close();
    expect(jail.isolation).toBe(real);
    expect(existsSync(jail.dir)).toBe(false);
  });
});

test('the profile for macOS denies the network and the home folders, and allows only the given ones back', async () => {
  const rules = { readable: ['/Users/a/tree'], writable: ['/Users/a/work'], user: undefined };
  const [closed, open] = await Promise.all(
    [false, true].map(async (network) => (await seatbelt.wrap(['echo', "it's"], { ...rules, network })).at(-1)),
  );
  expect(closed).toContain('/usr/bin/sandbox-exec');
  expect(closed).toMatch(/\(deny file-read\*[^;]*"\/Users"[^;]*\(allow file-read\*[^;]*"\/Users\/a\/tree"/);
  expect(closed).not.toContain('(allow network');
  expect(open).toContain('(allow network*)');
});
