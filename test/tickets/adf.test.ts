import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { adfToMarkdown } from '../../lib/tickets/adf.ts';

const node = (type, content, attrs) => ({ type, content, attrs });
const text = (value, ...marks) => ({ type: 'text', text: value, marks });
const paragraph = (value) => node('paragraph', [text(value)]);
const item = (...content) => node('listItem', content);

test('a description keeps its lists, tasks, tables, code and links', () => {
  const document = node('doc', [
    node('heading', [text('Done when')]),
    node('orderedList', [
      item(paragraph('one'), node('bulletList', [item(paragraph('inner'))])),
      item(paragraph('two')),
    ]),
    node('taskList', [node('taskItem', [text('ship')], { state: 'DONE' })]),
    node('table', [node('tableRow', [node('tableCell', [paragraph('a')]), node('tableCell', [paragraph('b')])])]),
    node('codeBlock', [text('f()')], { language: 'js' }),
    node('paragraph', [
      node('mention', undefined, { text: '@Ana ' }),
      text('spec', { type: 'link', attrs: { href: 'https://example.com' } }),
      node('hardBreak'),
      text('dropped', { type: 'strike' }),
    ]),
    node('newKindOfPanel', [paragraph('still read')]),
  ]);
  expect(adfToMarkdown(document).split('\n\n')).toEqual([
    '## Done when',
    '1. one\n  - inner\n2. two',
    '- [x] ship',
    '| a | b |',
    '```js\nf()\n```',
    '@Ana [spec](https://example.com)\n~~dropped~~',
    'still read',
  ]);
});

test('a node that is malformed or nested without end costs only itself', async () => {
  const deep = Array.from({ length: 20_000 }).reduce((inner) => node('panel', [inner]), paragraph('deep'));
  expect(adfToMarkdown(node('doc', [deep, paragraph('kept')]))).toBe('kept');
  const types = fc.constantFrom('date', 'orderedList', 'codeBlock', 'text', 'panel', 'tableRow');
  const odd = fc.record({ type: types, content: fc.jsonValue(), attrs: fc.jsonValue(), marks: fc.jsonValue() });
  await fc.assert(fc.property(odd, (each) => adfToMarkdown(node('doc', [each, paragraph('kept')])).endsWith('kept')));
});
