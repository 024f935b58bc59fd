import { runInNewContext } from 'node:vm';
import { Ajv, type AnySchema } from 'ajv';
import { Ajv2019 } from 'ajv/dist/2019.js';
import { Ajv2020 } from 'ajv/dist/2020.js';
import formats from 'ajv-formats';
import { redact } from '../secrets/redact.ts';

const MAX_CHARACTERS = 50_000;
const MAX_CHECK_MS = 3000;

export interface AnswerSchema {
  text: string;
  /** The value of a JSON text, or why it does not fit. */
  read(json: string): { value?: unknown; fault?: string };
}

/** The model writes the keys of this value too, so they are redacted like its strings. */
function redacted(_key: string, value: unknown): unknown {
  if (typeof value === 'string') return redact(value);
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [redact(key), inner]));
}

/**
 * A user's JSON Schema. Code checks the answer against it, since the model's service takes only a few keywords.
 * Throws why it cannot be used.
 */
export function answerSchema(schema: unknown): AnswerSchema {
  const text = JSON.stringify(schema);
  if (typeof schema !== 'object' || schema === null || Array.isArray(schema)) throw new Error('it is not an object');
  if (text.length > MAX_CHARACTERS) throw new Error(`it has more than ${MAX_CHARACTERS} characters`);
  if ('$async' in schema) throw new Error('$async is not supported');
  const { $schema: draft = '', ...rest } = schema as Record<string, unknown>;
  const Validator = /draft-0/.test(String(draft)) ? Ajv : /2019-09/.test(String(draft)) ? Ajv2019 : Ajv2020;
  // An unknown keyword is refused, as a misspelt one would let any answer through.
  const ajv = new Validator({ allErrors: true, strictTypes: false, strictTuples: false, logger: false });
  formats.default(ajv);
  const fits = ajv.compile(rest as AnySchema);
  return {
    text,
    read(json) {
      try {
        const value: unknown = JSON.parse(json, redacted);
        // A `pattern` can backtrack for hours, and no signal interrupts that.
        if (runInNewContext('fits(value)', { fits, value }, { timeout: MAX_CHECK_MS })) return { value };
        return { fault: ajv.errorsText(fits.errors?.slice(0, 10), { dataVar: 'value' }) };
      } catch (error) {
        if (error instanceof SyntaxError) return { fault: 'It is not the text of one JSON value.' };
        return { fault: 'Its check does not end. Look at each pattern and $ref of the schema.' };
      }
    },
  };
}
