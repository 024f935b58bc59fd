import { type AppKey, GitHubApp } from '../../github/client/app.ts';
import { hasStatus } from '../../github/client/errors.ts';
import { type Deployment, SetupError } from '../deployment.ts';
import { type Registration, readHook, readRegistration, writeHook } from './registration.ts';

/**
 * Stores an App's key, and points its webhook at the deployment. It can be run again. The App is given the secret that
 * the stack made, since the webhook function would go on using that one for a minute after a change.
 */
export async function connectApp(deployment: Deployment, key: AppKey, takeOver: boolean): Promise<Registration> {
  const { githubApiUrl: apiUrl, webhookUrl } = deployment;
  const app = new GitHubApp(key, { apiUrl });
  const registration = await readRegistration(app).catch((cause: unknown) => {
    if (!hasStatus(cause, 401, 404)) throw cause;
    const advice = "Check the App's id and that the key is its .pem file, and that this machine's clock is right.";
    throw new SetupError(`${apiUrl} does not accept this key for App ${key.appId}. ${advice}`, { cause });
  });
  const hook = await readHook(app);
  if (!hook) {
    throw new SetupError(
      `The App's webhook is off. At ${registration.settingsUrl} tick "Active", enter ${webhookUrl} and try again.`,
    );
  }
  if (hook.url && hook.url !== webhookUrl && !takeOver) {
    throw new SetupError(`The App delivers to ${hook.url}, which would get nothing more. Add --replace to go on.`);
  }
  await deployment.writeSecret('AppSecret', JSON.stringify(key));
  await writeHook(app, webhookUrl, await deployment.readSecret('WebhookSecret'));
  return registration;
}
