import { setTimeout as sleep } from 'node:timers/promises';
import { GitHubApp } from '../../github/client/app.ts';
import type { Deployment } from '../deployment.ts';

const MAX_MINUTES = 10;
const POLL_MS = 2000;

/** Waits for the stored App to be installed somewhere. False if that takes long, as it does when an owner must approve. */
export async function untilInstalled(deployment: Deployment, say: (message: string) => void): Promise<boolean> {
  const key = await deployment.readAppKey();
  if (!key) return false;
  const app = new GitHubApp(key, { apiUrl: deployment.githubApiUrl });
  const isInstalled = async () => (await app.installations()).length > 0;
  if (await isInstalled()) return true;
  say(`Waiting up to ${MAX_MINUTES} minutes for that. Nothing is lost if you stop here.`);
  for (const giveUpAt = Date.now() + MAX_MINUTES * 60_000; Date.now() < giveUpAt; ) {
    await sleep(POLL_MS);
    if (await isInstalled()) return true;
  }
  return false;
}
