import { isUtf8 } from 'node:buffer';
import { decodeWide, decodeWindows1252, type WideEncoding } from './encodings.ts';

const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });
const SNIFFED_BYTES = 8000;

function wideEncodingOf(bytes: Buffer): WideEncoding | undefined {
  // PHP and shells run plain text behind a false byte-order mark, which as UTF-16 would read as Chinese.
  const narrow = bytes.toString('latin1', 2, SNIFFED_BYTES);
  const plain = narrow.replaceAll('\0', '');
  if (plain.length > narrow.length * 0.9 && /^[!-~]*[\t\n\r ][\t\n\r -~]*$/.test(plain)) return undefined;
  if (bytes.includes('<?php')) return undefined;
  const start = bytes.subarray(0, 4).toString('hex');
  if (start === 'fffe0000') return 'utf-32le';
  if (start === '0000feff') return 'utf-32be';
  if (start.startsWith('fffe')) return 'utf-16le';
  if (start.startsWith('feff')) return 'utf-16be';

  // With no byte-order mark, UTF-16 source is mostly printable ASCII with a zero beside each character.
  const sample = bytes.subarray(0, 512);
  if (bytes.length % 2 !== 0 || !sample.includes(0)) return undefined;
  const isAscii = (code: number) => (code >= 32 && code < 127) || code === 9 || code === 10 || code === 13;
  const offsets = Array.from({ length: sample.length / 2 }, (_, index) => index * 2);
  const mostly = (read: (at: number) => number) =>
    offsets.filter((at) => isAscii(read(at))).length > offsets.length * 0.8;
  if (mostly((at) => sample.readUInt16LE(at))) return 'utf-16le';
  return mostly((at) => sample.readUInt16BE(at)) ? 'utf-16be' : undefined;
}

/** UTF-8 with a few stray bytes is still UTF-8. Text in Windows-1252 seldom has a valid sequence by chance. */
function decodeMixed(bytes: Buffer): string {
  const lenient = bytes.toString();
  const stray = lenient.split('\ufffd').length - 1;
  if (lenient.replace(/[\p{ASCII}\ufffd]+/gu, '').length < stray) return decodeWindows1252(bytes);
  return bytes.toString('latin1').replace(/[\xc2-\xf4][\x80-\xbf]{1,3}|[\x80-\xff]/g, (run) => {
    const part = Buffer.from(run, 'latin1');
    return isUtf8(part) ? part.toString() : decodeWindows1252(part);
  });
}

/** Reads UTF-8 or, failing that, Windows-1252. A byte-order mark stays: without it, a name would be another file's. */
export function decodeName(bytes: Buffer): string {
  try {
    return utf8.decode(bytes);
  } catch {
    return decodeMixed(bytes);
  }
}

export const decodeNarrow = (bytes: Buffer): string => decodeName(bytes).replace(/^\ufeff/, '');

export interface Decoded {
  text: string;
  /** UTF-16 or UTF-32, which git and GitHub take for binary. */
  wide: boolean;
}

/** A file's text without its byte-order mark, or undefined for a binary file. */
export function decodeText(bytes: Buffer): Decoded | undefined {
  const encoding = wideEncodingOf(bytes);
  if (encoding) {
    const text = decodeWide(bytes, encoding);
    return text.includes('\0') ? undefined : { text, wide: true };
  }
  return bytes.subarray(0, SNIFFED_BYTES).includes(0) ? undefined : { text: decodeNarrow(bytes), wide: false };
}

/** Lines as git numbers them: only LF ends one. A CR before it is dropped. */
export function splitLines(text: string): string[] {
  const lines = text.split(/\r?\n/);
  if (lines.at(-1) === '') lines.pop();
  return lines;
}

/** The fields of git's `-z` output. */
export function splitFields(output: Buffer): string[] {
  const fields: string[] = [];
  for (let start = 0, end = output.indexOf(0); end >= 0; start = end + 1, end = output.indexOf(0, start)) {
    fields.push(decodeName(output.subarray(start, end)));
  }
  return fields;
}
