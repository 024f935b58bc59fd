import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import * as z from 'zod';
import { KEPT_BYTES, LIMITS, MAX_SCRIPT_CHARACTERS, SandboxError } from '../sandbox.ts';
import { Order } from '../shipment.ts';

export const MAX_MESSAGE_BYTES = 32 * 1024 * 1024;

/** The reviewer keeps this request open, and the sandbox ends when it closes. */
export const HOLD = 'hold';
/** Its body is the git pack. */
export const PACK = 'pack';

const Path = z.string().max(4096);
const Line = z.int().positive();

/** Every other request, with its answer. The reviewer trusts an answer no more than the code that ran there. */
export const CALLS = {
  open: {
    input: Order,
    output: z.object({
      installed: z.array(Path).max(20),
      complete: z.boolean(),
      notices: z.array(z.string().max(5000)).max(20),
    }),
  },
  read: { input: Path, output: z.string().nullable() },
  list: { input: Path, output: z.array(Path) },
  search: {
    input: z.object({ pattern: z.string(), regex: z.boolean(), path: Path }),
    output: z.object({ matches: z.array(z.object({ path: Path, line: Line, text: z.string() })), cut: z.boolean() }),
  },
  run: {
    input: z.object({
      script: z.string().max(MAX_SCRIPT_CHARACTERS),
      revision: z.enum(['head', 'base']),
      edit: z.object({ path: Path, start: Line, end: Line, text: z.string() }).optional(),
      files: z.array(z.object({ path: Path, text: z.string() })).optional(),
      seconds: z.number().positive().max(3600).optional(),
      background: z.boolean().optional(),
    }),
    output: z.object({
      exitCode: z.int().nullable(),
      cutOffBy: z.enum(LIMITS).optional(),
      output: z.string().max(KEPT_BYTES.check * 2 + 100),
      incomplete: z.boolean().optional(),
    }),
  },
};
export type Call = keyof typeof CALLS;
export type Input<Name extends Call> = z.infer<(typeof CALLS)[Name]['input']>;
export type Output<Name extends Call> = z.infer<(typeof CALLS)[Name]['output']>;

/** The sandbox is told only this, since what a task is started with shows in ECS and CloudTrail. */
export const hashOf = (token: string): string => createHash('sha256').update(token).digest('hex');

export async function bodyOf(stream: Readable, maxBytes: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of stream) {
    size += chunk.length;
    if (size > maxBytes) throw new SandboxError(`A message of the sandbox is larger than ${maxBytes} bytes.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
