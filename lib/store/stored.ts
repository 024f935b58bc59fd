import * as z from 'zod';

/** Version 2 adds optional fields to version 1, so one schema opens both. */
export const FORMAT_VERSION = 2;
const READABLE = [1, FORMAT_VERSION];

export class StoreError extends Error {
  override name = 'StoreError';
}

const Versioned = z.object({ version: z.number() });

/** Checks what was read from `place` against its format version and its schema. */
export function parseStored<Schema extends z.ZodType>(schema: Schema, value: unknown, place: string): z.output<Schema> {
  const version = Versioned.safeParse(value).data?.version;
  if (version === undefined || !READABLE.includes(version)) {
    throw new StoreError(
      `${place} has format version ${version}, and this Assay reads ${READABLE.join(' and ')}. Deploy the version that wrote it.`,
    );
  }
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw new StoreError(`${place} is damaged:\n${z.prettifyError(parsed.error)}`, { cause: parsed.error });
}
