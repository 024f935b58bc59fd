/** One for each kind of comment, so that none is taken for another. Any other name of letters and dashes will do. */
type Purpose = 'summary' | 'review' | 'finding' | 'reply' | (string & {});

const NAME = /^[a-z][a-z-]*$/;

/** A hidden line by which Assay knows its own comment again. It must be at the very start of the body. */
export function marker(purpose: Purpose, key = ''): string {
  if (!NAME.test(purpose))
    throw new TypeError(`A marker's purpose is lower-case letters and dashes, not "${purpose}".`);
  const encoded = encodeURIComponent(Buffer.from(key).toString());
  return `<!-- assay:v1:${purpose}${encoded && `:${encoded}`} -->`;
}

/**
 * The key of the body's marker for this purpose ('' if it has none), or undefined if there is no such marker. Only the
 * markers that open the body count, and nothing quoted can get there. Anyone can type one: check the author too.
 */
export function readMarker(body: string, purpose: Purpose): string | undefined {
  for (const [, name, key = ''] of body.matchAll(/<!-- assay:v1:([a-z-]+)(?::([^\s<>]+))? -->(?:(?:\r?\n)+|$)/gy)) {
    if (name !== purpose) continue;
    try {
      return decodeURIComponent(key);
    } catch {
      return undefined;
    }
  }
  return undefined;
}
