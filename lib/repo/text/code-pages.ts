import { isUtf8 } from 'node:buffer';
import { decodeText } from './text.ts';

const SAMPLE_BYTES = 16_000;
/** Of the detector's 100. One sentence in the right code page scores about 40. */
const SURE_FROM = 30;
/** How many times the score of any other reading. */
const SURE_LEAD = 1.4;
/** In fewer, a wrong code page can score well by chance. */
const FEWEST_FOREIGN_BYTES = 20;
/** The detector names the first of a pair unless it sees a byte that only the second has. */
const WINDOWS_TWINS: Record<string, string> = { 'ISO-8859-2': 'windows-1250', 'ISO-8859-7': 'windows-1253' };
/** Western text seldom has three bytes outside ASCII in a row, or a sign inside a word. */
const FOREIGN_RUN = /[\x80-\xff]{3}/;
const SIGN_IN_WORD = /[a-z][\x81-\x84\x86-\x89\x8d-\x90\x9d\xa1-\xa9\xaf\xb1\xb3\xb6\xb8\xb9\xbc-\xbf]+[a-z]/i;
/** All but the punctuation and letters that Windows' Latin code pages share. */
const NOT_ALL_LATIN = /[^\p{ASCII}\x80\x85\x91-\x97\xa0\xa7\xa9\xab\xae\xb0\xbbÄÉÓÖÜßäéóöü]/u;

export interface Written {
  /** Every line ends with LF or CRLF. */
  text: string;
  /** Set if the code page is a guess, with the first line that depends on it. */
  doubt?: { line: number; message: string };
}

const bytesOf = (latin1: string) => Buffer.from(latin1, 'latin1');

function decodeAs(encoding: string, bytes: Buffer): string | undefined {
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** The code page that clearly fits best, if one does. */
async function detect(sample: string[]): Promise<string | undefined> {
  // Its tables load only for a file that is not UTF-8.
  const { default: chardet } = await import('chardet');
  const bytes = bytesOf(sample.join(' '));
  const [best, ...others] = chardet
    .analyse(bytes.subarray(0, SAMPLE_BYTES))
    .map((match) => ({ ...match, text: decodeAs(match.name, bytes) }))
    .filter(({ name, text }) => text !== undefined && !/^(UTF|ASCII)/.test(name));
  const rival = others.find(({ text }) => text !== best?.text)?.confidence ?? 0;
  return best && best.confidence >= Math.max(SURE_FROM, rival * SURE_LEAD) ? best.name : undefined;
}

async function decodeLegacy(lines: string[], western: string): Promise<Written> {
  const legacy = lines.filter((line) => !isUtf8(bytesOf(line)));
  const foreign = legacy.some((line) => FOREIGN_RUN.test(line));
  // English keys and code round a few foreign words would outweigh them.
  const words = legacy.flatMap((line) => line.split(/[\0-@]+/).filter((word) => /[\x80-\xff]/.test(word)));
  const isWestern = (name?: string) => name === 'ISO-8859-1' || name === 'windows-1252';
  let found = await detect(legacy);
  if (foreign && (!found || isWestern(found))) found = await detect(words);
  if (foreign && words.join('').length < FEWEST_FOREIGN_BYTES) found = undefined;

  const line = lines.indexOf(legacy[0] ?? '') + 1;
  const guess = (text: string, name: string): Written => {
    const message = `is not UTF-8, and its code page is not certain. It was read as ${name}. Save the file as UTF-8.`;
    return { text, doubt: { line, message } };
  };
  if (!found || isWestern(found)) {
    const plain = !foreign && !legacy.some((each) => SIGN_IN_WORD.test(each));
    return plain && (found || !legacy.some((each) => NOT_ALL_LATIN.test(each)))
      ? { text: western }
      : guess(western, 'windows-1252');
  }
  // A UTF-8 file to which another editor added a line.
  const mixed = lines.filter((each) => /[\x80-\xff]/.test(each)).length >= 2 * legacy.length;
  const read = (name: string) =>
    lines
      .map((each) => new TextDecoder(mixed && isUtf8(bytesOf(each)) ? 'utf-8' : name).decode(bytesOf(each)))
      .join('');
  const twin = WINDOWS_TWINS[found];
  return twin && read(twin) !== read(found) ? guess(read(twin), twin) : { text: read(found) };
}

const withLineFeeds = (text: string) =>
  text.replace(/\r+\n?/g, (end) => (end.endsWith('\n') ? '\r\n' : '\n'.repeat(end.length)));

/** A file that a person wrote for Assay, in whatever their editor saved. Undefined for a binary file. */
export async function decodeWritten(bytes: Buffer): Promise<Written | undefined> {
  const decoded = decodeText(bytes);
  if (!decoded) return undefined;
  const text = withLineFeeds(decoded.text);
  if (decoded.wide || isUtf8(bytes)) return { text };
  return decodeLegacy(withLineFeeds(bytes.toString('latin1')).split(/(?<=\n)/), text);
}
