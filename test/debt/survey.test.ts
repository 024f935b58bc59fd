import { createServer } from 'node:http';
import * as fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { filesToRead } from '../../lib/debt/pick.ts';
import { importsIn, resolveImports } from '../../lib/debt/survey/imports.ts';
import { close, jsonReply, listen, serve } from '../../lib/local/http.ts';
import { debtWorld } from './run.ts';

test('hotspots are source files, ranked by changes, branches and dependants, and TODOs come oldest first', async () => {
  const tangled = (n) => `export const busy = (a) => (a && ${n} ? 1 : a || 2); // if if if\n`;
  const { tree, night } = await debtWorld({
    'src/busy.js': tangled(0),
    'src/calm.js': "import { busy } from './busy.js';\n// TODO: newer\n",
    'test/busy.test.js': "import '../src/busy.js';\n",
    'vendor/lib.js': tangled(0),
    'src/made.js': '// @generated\nlet a;\n',
  });
  tree.commit({ 'src/busy.js': tangled(1) });
  tree.write({ 'src/old.py': Buffer.from('# FIXME: café\n', 'latin1') });
  tree.git('add', '--all');
  tree.git('commit', '--message=Old', '--date=2020-02-03T12:00:00Z');
  const { report } = await night({ model: undefined });
  expect(report.hotspots.map(({ path }) => path)).toEqual(['src/busy.js', 'src/old.py', 'src/calm.js']);
  expect(report.hotspots[0]).toMatchObject({ changes: 1, complexity: 3, dependants: 1, heat: 1 });
  expect(report.todos.oldest).toMatchObject([{ text: 'FIXME: café', since: '2020-02-03' }, { path: 'src/calm.js' }]);
});

test.each([
  ['a/use.ts', "export { x } from '../b/index.ts';", 'b/index.ts'],
  ['a/b/use.js', "const x = require('..');", 'a/index.js'],
  ['pkg/use.py', 'from . import (\n  tools,\n)', 'pkg/tools.py'],
  ['cmd/main.go', 'import (\n\t"example.com/shop/cart"\n)', 'cart/items.go'],
  ['src/use.c', '#include "zmalloc.h"', 'src/zmalloc.h'],
  ['src/io/shop/Use.java', 'import io.shop.core.Cart;', 'src/io/shop/core/Cart.java'],
  ['src/main.rs', 'use crate::cart::{Item, Total};', 'src/cart.rs'],
  ['lib/use.rb', "require_relative 'cart'", 'lib/cart.rb'],
])('an import in %s is resolved', (path, text, target) => {
  const resolved = resolveImports(new Map([[path, importsIn(path, text)]]), [target, 'other/cart.ts']);
  expect(resolved.get(path)).toEqual([target]);
});

test('with two files a night, every file is read in time however often the hottest change', async () => {
  await fc.assert(
    fc.property(fc.integer({ min: 2, max: 20 }), fc.integer({ min: 0, max: 20 }), (count, busy) => {
      const memory = { files: {}, items: [] };
      for (let night = 1; night <= count; night++) {
        const all = Array.from({ length: count }, (_, n) => ({ path: `f${n}`, oid: `${n}-${n < busy ? night : 0}` }));
        const files = new Map(all.map((file) => [file.path, file]));
        for (const path of filesToRead({ files }, memory).slice(0, 2)) {
          memory.files[path] = { oid: files.get(path).oid, at: night };
        }
      }
      expect(Object.keys(memory.files)).toHaveLength(count);
    }),
  );
});

test('only a range that stops short of the latest major is behind, and a silent registry is a notice', async () => {
  const server = createServer();
  serve(server, async ({ path }) => {
    if (path.includes('private')) return jsonReply(404, {});
    return path.includes('down') ? jsonReply(500, {}) : jsonReply(200, { version: '3.1.0', info: { version: '3.1' } });
  });
  const url = await listen(server);
  onTestFinished(() => close(server));
  const dependencies = { '@a/old': '^2.4.0', minor: '3.0.0', open: '>=1', private: '1', local: 'file:..', down: '1' };
  const { night } = await debtWorld({
    'package.json': JSON.stringify({ dependencies }),
    'web/package.json': '{',
    'requirements.txt': 'pinned[extra]==2.1\ncapped>=2,<3\nnear<3.1\nfree>=1\n',
  });
  const { report } = await night({ model: undefined, registries: { npm: url, pypi: `${url}/` } });
  expect(report.outdated.map(({ name }) => name)).toEqual(['@a/old', 'pinned', 'capped']);
  expect(report.notices).toEqual([
    expect.stringContaining('web/package.json'),
    'The npm registry did not answer for 1 package.',
  ]);
});
