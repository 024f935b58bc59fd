import { join } from 'node:path';
import type { AssayProps } from '../infra/props.ts';
import { TrackerTokens } from '../tickets/access.ts';
import { type AnthropicOptions, startAnthropic } from './anthropic/anthropic.ts';
import { assemblyFor, CACHE } from './assembly.ts';
import { startAws } from './aws/aws.ts';
import type { AwsOptions } from './aws/types.ts';
import { type GitHubOptions, startGitHub } from './github/github.ts';
import { startTrackers, type TrackersOptions } from './trackers.ts';

/** Stand for the stand-ins' addresses in the template, so that one assembly serves whatever ports they get. */
export const PLACES = {
  github: 'http://127.0.0.1:1/github',
  model: 'http://127.0.0.1:1/model',
  trackers: 'http://127.0.0.1:1/trackers',
};

export interface DeploymentOptions {
  /** Each new set of props costs one synthesis. The addresses of the services are filled in, as is `PLACES.model`. */
  props?: Omit<AssayProps, 'githubApiUrl' | 'trackers'>;
  /** A script for the Anthropic stand-in, or a service that is already there. Without either, no model runs. */
  model?: AnthropicOptions | { url: string; apiKey: string };
  aws?: Omit<AwsOptions, 'assemblyDir' | 'substitutions'>;
  github?: GitHubOptions;
  tickets?: TrackersOptions;
}

export type Deployment = Awaited<ReturnType<typeof startDeployment>>;

/** The synthesized stack with its built bundles on this machine, as the App of a GitHub stand-in. */
export async function startDeployment(options: DeploymentOptions = {}) {
  const { model } = options;
  const assemblyDir = await assemblyFor({
    githubApiUrl: PLACES.github,
    model: model ? { provider: 'anthropic', baseUrl: PLACES.model } : { provider: 'none' },
    trackers: { jiraUrl: PLACES.trackers, linearUrl: PLACES.trackers, shortcutUrl: PLACES.trackers },
    ...options.props,
  });

  await using cleanup = new AsyncDisposableStack();
  const stop = (service: { stop(): Promise<void> }) => service.stop();
  const github = cleanup.adopt(await startGitHub(options.github), stop);
  const trackers = cleanup.adopt(await startTrackers(options.tickets), (service) => service.close());
  const anthropic = model && 'answer' in model ? cleanup.adopt(await startAnthropic(model), stop) : undefined;
  const service = model && 'url' in model ? model : anthropic;
  const substitutions = {
    [PLACES.github]: github.apiUrl,
    [PLACES.trackers]: trackers.url,
    ...(service && { [PLACES.model]: service.url }),
  };
  const compileCache = join(CACHE, 'compiled');
  const aws = cleanup.adopt(await startAws({ compileCache, ...options.aws, assemblyDir, substitutions }), stop);

  aws.putSecret('WebhookSecret', github.app.webhook.secret);
  aws.putSecret('AppSecret', JSON.stringify({ appId: github.app.id, privateKey: github.app.privateKey }));
  aws.putSecret('TrackersSecret', JSON.stringify(TrackerTokens.parse(trackers.access)));
  if (service) aws.putSecret('ModelSecret', service.apiKey);
  github.app.webhook.url = aws.outputs.WebhookUrl;

  const started = cleanup.move();
  return {
    /** Holds the template that it runs. */
    assemblyDir,
    aws,
    github,
    /** Present if `model` was a script. */
    anthropic,
    trackers,
    /** Resolves when no delivery is under way and nothing runs. */
    async idle() {
      // What a run posts causes deliveries, which may start further runs.
      for (let seen = -1; seen !== aws.calls.length; ) {
        await aws.idle();
        seen = aws.calls.length;
        await github.webhooks.idle();
      }
    },
    stop: () => started.disposeAsync(),
  };
}
