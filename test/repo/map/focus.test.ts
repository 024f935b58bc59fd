import { describe, expect, it } from 'vitest';
import { focusOn } from '../../../lib/repo/map/resolve/focus.ts';
import { outline } from '../../../lib/repo/syntax/outline.ts';

describe('focusOn', () => {
  it.each([
    ['a.ts', 'class A {', (n) => [`  m${n}() {`, '    if (a) {', `      call${n}();`, '    }', '  }'], '}'],
    ['a.c', '', (n) => [`int m${n}(void)`, '{', `    call${n}();`, '#define X', '}'], ''],
    ['a.py', 'class A:', (n) => [`    def m${n}(self):`, '        if a:', `            call${n}()`, '', ''], 'b = 1'],
    ['a.rb', 'class A', (n) => [`  def m${n}`, '    if a', `      call${n}()`, '    end', '  end'], 'end'],
  ])(
    'keeps every function of %s on its line, and only the body that is asked for',
    async (path, first, method, last) => {
      const lines = [first, ...Array.from({ length: 100 }, (_, n) => method(n)).flat(), last];
      const [whole, focused] = [await outline(path, lines.join('\n')), await outline(path, focusOn(lines, [254]))];
      const functions = ({ definitions }) =>
        definitions.filter(({ name }) => name[0] === 'm').map(({ name, line }) => [name, line]);
      expect(functions(focused)).toEqual(functions(whole));
      expect(focused.uses.filter(({ call }) => call)).toMatchObject([{ name: 'call50', line: 254 }]);
    },
  );
});
