import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { delimiter, join, resolve } from 'node:path';
import * as z from 'zod';
import { SetupError } from '../deployment.ts';

const Manifest = z.object({
  artifacts: z.record(
    z.string(),
    z.object({
      environment: z.string().optional(),
      properties: z
        .object({ templateFile: z.string(), stackName: z.string(), bootstrapStackVersionSsmParameter: z.string() })
        .partial()
        .default({}),
    }),
  ),
});
const Template = z.object({ Outputs: z.object({ Settings: z.object({ Value: z.unknown() }) }) });

/** What the checks need to know of a stack that is not deployed yet. */
export interface Synthesized {
  /** By which the CDK knows it. */
  id: string;
  /** Set if the app names one. */
  account?: string;
  region?: string;
  /** In the names of the roles that `cdk bootstrap` makes. */
  qualifier: string;
  architecture: 'arm64' | 'x86_64';
  vcpus: number;
  provider: string;
}

export type Cdk = (...args: string[]) => Promise<void>;

/** The CDK that the app in this folder has installed. It is never fetched. */
export function findCdk(): Cdk {
  if (!existsSync('cdk.json')) {
    throw new SetupError(
      'There is no cdk.json here to deploy from. Run this in the clone of Assay or in your CDK app. If Assay is deployed already, check --stack, AWS_REGION and AWS_PROFILE.',
    );
  }
  let program: string;
  try {
    program = createRequire(resolve('cdk.json')).resolve('aws-cdk/bin/cdk');
  } catch (cause) {
    throw new SetupError('The CDK is not installed here. Run "npm install --save-dev aws-cdk".', { cause });
  }
  // As under npm, where the app finds the project's own Node and tools.
  const env = { ...process.env, PATH: [resolve('node_modules/.bin'), process.env.PATH].join(delimiter) };
  return async (...args) => {
    const child = spawn(process.execPath, [program, ...args, '--no-notices'], { env, stdio: ['ignore', 2, 2] });
    const [status] = await once(child, 'close');
    if (status !== 0) throw new SetupError(`"cdk ${args[0]}" failed, as it says above. Mend that, and run this again.`);
  };
}

/** Synthesizes the app into `folder`, and reads the stack of this name. */
export async function synthesize(cdk: Cdk, stack: string, folder: string): Promise<Synthesized> {
  await cdk('synth', '--quiet', '--output', folder);
  const { artifacts } = Manifest.parse(JSON.parse(await readFile(join(folder, 'manifest.json'), 'utf8')));
  const stacks = Object.entries(artifacts).flatMap(([id, { environment = '', properties }]) =>
    properties.templateFile
      ? { id, environment, ...properties, name: properties.stackName ?? id, file: properties.templateFile }
      : [],
  );
  const found = stacks.find(({ name }) => name === stack);
  const text = found ? await readFile(join(folder, found.file), 'utf8') : '{}';
  const template = Template.safeParse(JSON.parse(text)).data;
  if (!found || !template) {
    const names = stacks.map(({ name }) => name).join(', ') || 'none';
    throw new SetupError(
      `The CDK app here has no stack ${stack} with Assay in it. Its stacks are: ${names}. Check --stack.`,
    );
  }
  // With a token among the props the settings are JSON in pieces, so they are searched rather than parsed.
  const settings = JSON.stringify(template.Outputs.Settings.Value).replaceAll('\\', '');
  const [, account, region] =
    /^aws:\/\/(?:(\d+)|unknown-account)\/(?:unknown-region|(.+))$/.exec(found.environment) ?? [];
  return {
    id: found.id,
    account,
    region,
    qualifier: found.bootstrapStackVersionSsmParameter?.split('/')[2] ?? 'hnb659fds',
    architecture: /"CpuArchitecture":\s*"ARM64"/.test(text) ? 'arm64' : 'x86_64',
    vcpus: Number(/"vcpus":(\d+)/.exec(settings)?.[1] ?? 1),
    provider: /"provider":"(\w+)"/.exec(settings)?.[1] ?? '',
  };
}
