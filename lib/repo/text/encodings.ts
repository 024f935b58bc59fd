// By hand, because a library's tables would be a third of all that the command loads before its first request, and
// some releases of Node decode Windows-1252 as Latin-1.

/** The bytes 0x80 to 0x9f. All others are as in Latin-1. */
const WINDOWS_1252 = '€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ';

export const decodeWindows1252 = (bytes: Buffer): string =>
  bytes.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));

export type WideEncoding = 'utf-16le' | 'utf-16be' | 'utf-32le' | 'utf-32be';

/** Without its byte-order mark. */
export function decodeWide(bytes: Buffer, encoding: WideEncoding): string {
  if (encoding.startsWith('utf-16')) return new TextDecoder(encoding).decode(bytes);
  const characters = Array.from({ length: bytes.length >> 2 }, (_, index) => {
    const code = encoding === 'utf-32le' ? bytes.readUInt32LE(index * 4) : bytes.readUInt32BE(index * 4);
    return String.fromCodePoint(code > 0x10ffff ? 0xfffd : code);
  });
  return characters.join('').replace(/^\ufeff/, '');
}
