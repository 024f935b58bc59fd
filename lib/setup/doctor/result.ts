import { messageOf } from '../../errors/message.ts';
/** With a fault, reviews fail or never start. With a warning they work, but less well or less safely than they could. */
export type Diagnosis =
  | { status: 'ok' | 'skipped'; detail: string }
  | { status: 'warning' | 'fault' | 'unknown'; detail: string; mend: string };

export type Result = { check: string } & Diagnosis;

export const ok = (detail: string): Diagnosis => ({ status: 'ok', detail });
export const skipped = (detail: string): Diagnosis => ({ status: 'skipped', detail });
export const warning = (detail: string, mend: string): Diagnosis => ({ status: 'warning', detail, mend });
export const fault = (detail: string, mend: string): Diagnosis => ({ status: 'fault', detail, mend });

/** A check that cannot be made is not a pass, and does not stop the others. */
export async function runCheck(
  check: string,
  make: () => Diagnosis | Diagnosis[] | Promise<Diagnosis | Diagnosis[]>,
): Promise<Result[]> {
  try {
    return [await make()].flat().map((diagnosis) => ({ check, ...diagnosis }));
  } catch (error) {
    const detail = messageOf(error);
    return [{ check, status: 'unknown', detail, mend: 'Mend that, and check again.' }];
  }
}
