import { GitHubApp } from '../../github/app.ts';
import { hasStatus } from '../../github/errors.ts';
import { count } from '../../report/wording.ts';
import { TrackerTokens } from '../../tickets/access.ts';
import type { Deployment } from '../deployment.ts';
import { DEFAULT_MODELS, tryModelKey } from '../model-key.ts';
import { readRegistration } from '../registration.ts';
import { checkEvents, checkInstallations, checkPermissions } from './app-checks.ts';
import { fault, ok, type Result, skipped, type Verdict, warning } from './result.ts';
import { checkDeliveries, checkEndpoint, checkHook } from './webhook-checks.ts';

const RAISE_QUOTA = 'In the Service Quotas console, under AWS Fargate, raise "Fargate On-Demand vCPU resource count".';

/** A check that cannot be made is not a pass, and does not stop the others. */
async function run(check: string, make: () => Verdict | Verdict[] | Promise<Verdict | Verdict[]>): Promise<Result[]> {
  try {
    return [await make()].flat().map((verdict) => ({ check, ...verdict }));
  } catch (error) {
    const detail = (error as Error).message;
    return [{ check, status: 'unknown', detail, mend: 'Mend that, and run "assay doctor" again.' }];
  }
}

async function checkModel({ model, readSecret }: Deployment): Promise<Verdict> {
  if (model.provider === 'none') return skipped('This deployment has no model: reviews do only what code can do.');
  if (!model.url)
    return skipped(`Only a task reaches the ${model.provider} provider as reviews do. Try a pull request.`);
  const failure = await tryModelKey(model.url, (await readSecret('ModelSecret')).trim());
  if (!failure) return ok(`${DEFAULT_MODELS.join(' and ')} answer.`);
  if (failure.kind === 'access') return fault(failure.message, 'Store a key: assay setup --model-key FILE');
  if (failure.kind === 'spend-limit')
    return fault(failure.message, "Add credit, or raise the limit, in Anthropic's console.");
  return fault(failure.message, 'Try again in a few minutes. If it lasts, check the prop model.baseUrl.');
}

async function checkTrackers({ readSecret }: Deployment): Promise<Verdict> {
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

async function checkQuota({ readFargateQuota, vcpus }: Deployment): Promise<Verdict> {
  const quota = await readFargateQuota();
  const detail = `The account may use ${count(quota, 'vCPU')}, and the prop vcpus lets reviews take ${vcpus}.`;
  if (quota < 1) return fault(detail, RAISE_QUOTA);
  return quota < vcpus
    ? warning(`${detail} Some would find no room.`, `Lower the prop. Or: ${RAISE_QUOTA}`)
    : ok(detail);
}

async function checkApp(deployment: Deployment): Promise<Result[]> {
  let further: Promise<Result[]>[] = [];
  const identity = await run('GitHub App', async () => {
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
      run('Permissions', () => checkPermissions(registration)),
      run('Events', () => checkEvents(registration)),
      run('Installations', async () => checkInstallations(deployment, registration, await app.installations())),
      run('Webhook', () => checkHook(deployment, app, registration)),
      run('Deliveries', () => checkDeliveries(app, registration)),
    ];
    return ok(`${registration.slug} (id ${key.appId}) accepts the stored key.`);
  });
  return [identity, ...(await Promise.all(further))].flat();
}

/** Checks all that a review depends on, and changes nothing. */
export async function examine(deployment: Deployment): Promise<Result[]> {
  const results = await Promise.all([
    checkApp(deployment),
    run('Endpoint', () => checkEndpoint(deployment)),
    run('Model', () => checkModel(deployment)),
    run('Trackers', () => checkTrackers(deployment)),
    run('Fargate quota', () => checkQuota(deployment)),
  ]);
  return results.flat();
}
