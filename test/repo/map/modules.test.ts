import { describe, expect, it } from 'vitest';
import { refersTo } from '../../../lib/repo/map/modules.ts';

describe('refersTo', () => {
  it.each([
    ['src/a.ts', './b.js', 'src/b.ts', true],
    ['src/a.ts', './b', 'lib/b.ts', false],
    ['src/a.ts', '..', 'index.js', true],
    ['src/a.ts', '@/ui/button', 'src/ui/button/index.tsx', true],
    ['src/a.ts', 'path', 'src/path.ts', false],
    ['p/q/a.py', '..b', 'p/b.py', true],
    ['tests/a.py', 'p.q', 'src/p/q/__init__.py', true],
    ['cmd/a.go', 'example.com/m/store', 'store/disk.go', true],
    ['src/a.rs', 'crate::store::Disk', 'src/store/mod.rs', true],
    ['A.java', 'com.shop.Cart', 'src/main/java/com/shop/Cart.java', true],
    ['A.java', 'com.other.Cart', 'src/main/java/com/shop/Cart.java', false],
    ['src/a.c', 'net/io.h', 'include/net/io.h', true],
    ['a.php', 'App\\Models\\User', 'app/Models/User.php', true],
  ])('in %s, %s names %s: %s', (importer, source, target, expected) => {
    expect(refersTo(importer, { source, names: [] }, target)).toBe(expected);
  });
});
