import * as z from 'zod';

export const FORMAT_VERSION = 1;

export class StoreError extends Error {
  override name = 'StoreError';
}

const Versioned = z.object({ version: z.number() });

/** Checks what was read from `place` against its format version and its schema. */
export function parseStored<Schema extends z.ZodType>(schema: Schema, value: unknown, place: string): z.output<Schema> {
  const version = Versioned.safeParse(value).data?.version;
  if (version !== FORMAT_VERSION) {
    throw new StoreError(
      `${place} has format version ${version}, and this Assay reads ${FORMAT_VERSION}. Deploy the version that wrote it.`,
    );
  }
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  throw new StoreError(`${place} is damaged:\n${z.prettifyError(parsed.error)}`, { cause: parsed.error });
}
