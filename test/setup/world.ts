import { afterAll, afterEach, beforeAll, beforeEach, expect, vi } from 'vitest';
import { findDeployment } from '../../lib/cli/deployment/deployment.ts';
import { startDeployment } from '../../lib/local/deployment.ts';
import { PROPS } from '../e2e/world.ts';

/** To the doctor's question. */
export const ANSWER = { json: { ok: true } };

/** One deployment for the tests of a file, which may break it: before each, it is as a good set-up leaves it. */
export function useHealthyDeployment(github = {}) {
  const world = { answer: undefined, awsFault: undefined };
  let app;

  beforeAll(async () => {
    const model = { answer: () => world.answer ?? ANSWER };
    const aws = { timeScale: 0.002, fault: (call) => world.awsFault?.(call), standing: () => world.standing?.() ?? {} };
    Object.assign(world, await startDeployment({ props: PROPS, model, aws, github }));
    for (const [name, value] of Object.entries(world.aws.environment)) vi.stubEnv(name, value);
    world.deployment = await findDeployment('Assay');
    app = structuredClone(world.github.app);
  });
  beforeEach(() => {
    const { aws, github, anthropic } = world;
    Object.assign(world, { answer: undefined, awsFault: undefined, standing: undefined });
    Object.assign(github.app, structuredClone(app));
    github.fault = undefined;
    github.webhooks.deliveries.length = 0;
    github.installations.length = 0;
    aws.putSecret('AppSecret', JSON.stringify({ appId: app.id, privateKey: app.privateKey }));
    aws.putSecret('ModelSecret', anthropic.apiKey);
    aws.putSecret('TrackersSecret', '{}');
  });
  afterEach(async () => {
    await world.idle();
    expect([world.aws.denials, world.github.unmodelled]).toEqual([[], []]);
  });
  afterAll(() => world.stop?.());
  return world;
}
