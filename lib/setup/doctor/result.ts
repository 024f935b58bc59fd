/** With a fault, reviews fail or never start. With a warning they work, but less well or less safely than they could. */
export type Verdict =
  | { status: 'ok' | 'skipped'; detail: string }
  | { status: 'warning' | 'fault' | 'unknown'; detail: string; mend: string };

export type Result = { check: string } & Verdict;

export const ok = (detail: string): Verdict => ({ status: 'ok', detail });
export const skipped = (detail: string): Verdict => ({ status: 'skipped', detail });
export const warning = (detail: string, mend: string): Verdict => ({ status: 'warning', detail, mend });
export const fault = (detail: string, mend: string): Verdict => ({ status: 'fault', detail, mend });

/** A check that cannot be made is not a pass, and does not stop the others. */
export async function run(
  check: string,
  make: () => Verdict | Verdict[] | Promise<Verdict | Verdict[]>,
): Promise<Result[]> {
  try {
    return [await make()].flat().map((verdict) => ({ check, ...verdict }));
  } catch (error) {
    const detail = (error as Error).message;
    return [{ check, status: 'unknown', detail, mend: 'Mend that, and check again.' }];
  }
}
