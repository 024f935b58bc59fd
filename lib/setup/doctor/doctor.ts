import { GitHubApp } from '../../github/client/app.ts';
import { hasStatus } from '../../github/client/errors.ts';
import { TrackerTokens } from '../../tickets/access.ts';
import { readRegistration } from '../app/registration.ts';
import type { Deployment } from '../deployment.ts';
import { checkEvents, checkInstallations, checkPermissions } from './app-checks.ts';
import { checkQuotas, checkZones } from './aws-checks.ts';
import { checkModel } from './model-check.ts';
import { type Diagnosis, fault, ok, type Result, runCheck, skipped, warning } from './result.ts';
import { checkDeliveries, checkEndpoint, checkHook } from './webhook-checks.ts';

async function checkTrackers({ readSecret }: Deployment): Promise<Diagnosis> {
  const secret = await readSecret('TrackersSecret');
  try {
    const set = Object.entries(TrackerTokens.strict().parse(JSON.parse(secret))).filter(([, value]) => value);
    return skipped(
      set.length > 0 ? `Set, but not tried: ${set.map(([key]) => key).join(', ')}.` : 'No tokens are set.',
    );
  } catch {
    // The parser's own message would quote the secret.
    const keys = Object.keys(TrackerTokens.shape).join(', ');
    return warning(
      'The trackers secret cannot be understood.',
      `In Secrets Manager, make it a JSON object with any of ${keys}.`,
    );
  }
}

async function checkApp(deployment: Deployment): Promise<Result[]> {
  let further: Promise<Result[]>[] = [];
  const identity = await runCheck('GitHub App', async () => {
    const key = await deployment.readAppKey();
    if (!key) return fault('No App is stored, so nothing on GitHub was checked.', 'Run "assay setup".');
    const app = new GitHubApp(key, { apiUrl: deployment.githubApiUrl });
    const registration = await readRegistration(app).catch((error: unknown) => {
      if (!hasStatus(error, 401, 404)) throw error;
    });
    if (!registration) {
      return fault(
        `GitHub does not accept the stored key for App ${key.appId}, so nothing more was checked there.`,
        `Check this machine's clock. Then generate a private key in the App's settings, and run: assay setup --app-id ${key.appId} --private-key FILE`,
      );
    }
    further = [
      runCheck('Permissions', () => checkPermissions(registration)),
      runCheck('Events', () => checkEvents(registration)),
      runCheck('Installations', async () => checkInstallations(deployment, registration, await app.installations())),
      runCheck('Webhook', () => checkHook(deployment, app, registration)),
      runCheck('Deliveries', () => checkDeliveries(app, registration)),
    ];
    return ok(`${registration.slug} (id ${key.appId}) accepts the stored key.`);
  });
  return [identity, ...(await Promise.all(further))].flat();
}

/** Checks all that a review depends on, and changes no setting. */
export async function examine(deployment: Deployment): Promise<Result[]> {
  const results = await Promise.all([
    checkApp(deployment),
    runCheck('Endpoint', () => checkEndpoint(deployment)),
    runCheck('Model', () => checkModel(deployment)),
    runCheck('Trackers', () => checkTrackers(deployment)),
    ...checkQuotas(deployment),
    runCheck('Zones', () => checkZones(deployment)),
  ]);
  return results.flat();
}
