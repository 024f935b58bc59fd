import { GitHubApp } from '../lib/github/client/app.ts';
import { deployedSettings, variable } from '../lib/pipeline/settings.ts';
import { redeliver } from '../lib/setup/app/redeliver.ts';
import { storedAppKey } from '../lib/setup/app/secret.ts';
import { secretReader } from '../lib/store/secrets.ts';
import { logged, logger } from './shared/logged.ts';

const readSecret = secretReader();

export const handler = logged(async () => {
  const key = storedAppKey(await readSecret(variable('ASSAY_APP_SECRET')));
  // The schedule starts with the stack, before anyone can have run the set-up.
  if (!key) return logger.info('No App is stored yet.');
  const result = await redeliver(new GitHubApp(key, { apiUrl: deployedSettings().githubApiUrl }));
  logger[result.left > 0 || !result.complete ? 'warn' : 'info']('Looked for failed deliveries.', { ...result });
  // An alarm counts the rounds that fail.
  if (result.lost.length > 0) throw new Error('Deliveries are given up. Send them again from the App’s settings.');
  if (result.problems[0]) throw new Error(result.problems[0]);
});
