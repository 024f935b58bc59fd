import { constants, createReadStream, openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { addAbortSignal, type Readable } from 'node:stream';
import * as z from 'zod';
import { type AnswerSchema, answerSchema } from '../../ask/answer-schema.ts';
import { askRepository } from '../../ask/ask.ts';
import { messageOf } from '../../errors/message.ts';
import { decodeText } from '../../repo/text/text.ts';
import { EXIT, UsageError } from '../exit.ts';
import { readJsonFile } from '../io/json-file.ts';
import { writeOutput } from '../io/output.ts';
import { type JobOptions, onLastCommit } from './last-commit.ts';
import { evidenceText, logText, quoteText, textFor } from './text.ts';

const MAX_INPUT_MIB = 16;

/** A pipe that is read as a file would block a thread, which no deadline can end. */
function open(path: string): Readable {
  if (path === '-') return process.stdin;
  if (!statSync(path).isFIFO()) return createReadStream(path);
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}

async function readInput(path: string, signal: AbortSignal): Promise<string> {
  try {
    if (path === '-' && process.stdin.isTTY) throw new Error('nothing is piped in');
    const chunks: Buffer[] = [];
    let size = 0;
    for await (const chunk of addAbortSignal(signal, open(path))) {
      size += chunk.length;
      if (size > MAX_INPUT_MIB * 1024 * 1024) throw new Error(`it is larger than ${MAX_INPUT_MIB} MiB`);
      chunks.push(chunk);
    }
    const text = decodeText(Buffer.concat(chunks))?.text;
    // What feeds it has probably failed, and that must not pass for a clean log.
    if (!text?.trim()) throw new Error(text === undefined ? 'it is not text' : 'it is empty');
    return text;
  } catch (cause) {
    if (signal.aborted) throw new Error(`The time ran out before --input ${path} ended.`, { cause });
    throw new UsageError(`--input ${path} cannot be used: ${messageOf(cause)}.`, { cause });
  }
}

export function schemaFrom(source: string, read: () => unknown): AnswerSchema {
  try {
    return answerSchema(read());
  } catch (cause) {
    throw new UsageError(`${source} cannot be used as a JSON Schema: ${messageOf(cause)}.`, { cause });
  }
}

export async function readSchema(path: string): Promise<AnswerSchema> {
  const schema = await readJsonFile(path, z.unknown(), 'a JSON Schema');
  return schemaFrom(path, () => schema);
}

type AskOptions = Omit<JobOptions, 'format'> & { input?: string; check?: boolean };

/** Throws if there is no answer. */
export const ask = (question: string, schema: AnswerSchema | undefined, options: AskOptions) =>
  onLastCommit(options, async (request, host) => {
    const input = options.input && (await readInput(options.input, host.signal));
    const result = await askRepository(request, host, { question, input, schema, check: options.check });
    if (!result.ok) throw new Error(`There is no answer. ${logText(result.problem)}`);
    return { ...result, costUsd: host.wallet.spentUsd };
  });

/** `assay ask`. Returns the exit status. */
export async function runAsk(
  question: string,
  options: JobOptions & AskOptions & { schema?: string },
): Promise<number> {
  const schema = options.schema ? await readSchema(options.schema) : undefined;
  const { ok, value, costUsd, ...answer } = await ask(question, schema, options);
  const quotes = [
    ...answer.evidence.map(evidenceText),
    ...answer.inputQuotes.map((quote) => quoteText('The input:', quote)),
  ];
  const text = textFor(schema ? undefined : options.output, answer.answer, ...quotes);
  for (const note of [...answer.notices.map((notice) => logText(notice)), ...(schema ? [text] : [])])
    process.stderr.write(`${note}\n`);
  const asJson = schema || options.format === 'json';
  await writeOutput(asJson ? JSON.stringify(schema ? value : answer, null, 2) : text, options.output);
  return options.check && !answer.yes ? EXIT.findings : EXIT.done;
}
