import * as z from 'zod';
import type { AppKey } from '../../github/client/app.ts';

const AppSecret = z.object({ appId: z.union([z.number(), z.string()]), privateKey: z.string() });

/** The App that the text of the App secret describes, if any. A new deployment's secret is `{}`. */
export function storedAppKey(secret: string): AppKey | undefined {
  try {
    return AppSecret.parse(JSON.parse(secret));
  } catch {
    // The parser's error would quote the secret.
    return undefined;
  }
}
