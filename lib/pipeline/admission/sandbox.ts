import type { Config } from '../../config/schema.ts';
import { canWrite } from '../../github/people.ts';
import type { Brief } from '../../store/runs.ts';
import type { Admission } from './admission.ts';

/** An outsider's code, or a bot's, runs only in a review that a maintainer asked for. Their next push is not covered. */
export async function sandboxPolicy(
  { github, pull, settings }: Admission,
  config: Config,
  requested: boolean,
): Promise<Brief['sandbox']> {
  if (!settings.sandbox || settings.model.provider === 'none' || !config.sandbox.enabled) return undefined;
  return requested || (await canWrite(github, pull, pull.author)) ? 'allowed' : 'withheld';
}
