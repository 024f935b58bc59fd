import { describe, expect, it } from 'vitest';
import { enclosingRanges } from '../../../lib/repo/syntax/enclosing.ts';

const TEXT = `class Cart {
  items = [];
  total() {
    return this.items.map((item) => {
      return item.price;
    });
  }
}

describe('cart', () => {
  it('adds', () => {
    add();
  });
});`;

describe('enclosingRanges', () => {
  it.each([
    ['the named function around a callback', [5], [{ start: 3, end: 7 }]],
    ['the declaration around a line in no function', [2], [{ start: 1, end: 8 }]],
    ['the innermost callback where nothing has a name', [12], [{ start: 11, end: 13 }]],
    ['one range for those that overlap', [5, 2, 4], [{ start: 1, end: 8 }]],
    ['nothing for a blank line between declarations', [9], []],
  ])('gives %s', async (_, lines, ranges) => {
    expect(await enclosingRanges('cart.ts', TEXT, lines)).toEqual(ranges);
  });

  it('looks inside a namespace', async () => {
    const text = 'namespace n {\nusing x::y;\nstruct S {\n  int a;\n};\nint b;\n}';
    expect(await enclosingRanges('a.cpp', text, [2, 4])).toEqual([{ start: 3, end: 5 }]);
  });

  it('is empty for plain text', async () => {
    expect(await enclosingRanges('cart.txt', TEXT, [5])).toEqual([]);
  });
});
