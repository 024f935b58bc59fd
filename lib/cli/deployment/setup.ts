import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import type { AppKey } from '../../github/app.ts';
import { decodeText } from '../../repo/text.ts';
import { connectApp } from '../../setup/connect.ts';
import { storeModelKey } from '../../setup/model-key.ts';
import { runWizard } from '../../setup/wizard.ts';
import { EXIT, UsageError } from '../exit.ts';
import { findDeployment } from './deployment.ts';

const MAX_KEY_BYTES = 16_384;

export interface SetupOptions {
  stack: string;
  port?: number;
  appId?: number;
  privateKey?: string;
  modelKey?: string;
  replace?: boolean;
}

const say = (message: string) => void process.stdout.write(`${message}\n`);

/** No error repeats `path`: it may be the key itself, given by mistake. */
async function readKey(option: string, path: string): Promise<string> {
  const source = path === '-' ? process.stdin : createReadStream(path, { end: MAX_KEY_BYTES });
  const bytes = await buffer(source).catch(({ code }: NodeJS.ErrnoException) => {
    throw new UsageError(
      `The file for ${option} cannot be read (${code}). Give a file that holds the key, or - for standard input.`,
    );
  });
  const key = bytes.length <= MAX_KEY_BYTES && decodeText(bytes)?.text.trim();
  if (key) return key;
  throw new UsageError(`The file for ${option} is empty, not text, or too large to be a key.`);
}

async function givenApp({ appId, privateKey }: SetupOptions): Promise<AppKey | undefined> {
  if (appId === undefined && privateKey === undefined) return undefined;
  if (appId === undefined || privateKey === undefined)
    throw new UsageError('Give --app-id and --private-key together.');
  return { appId, privateKey: await readKey('--private-key', privateKey) };
}

/** `assay setup`. It can be run again: with an App stored, it sets that App's webhook anew. Returns the exit status. */
export async function runSetup(options: SetupOptions): Promise<number> {
  const { stack, port = 0, replace = false } = options;
  if (port > 65_535) throw new UsageError('--port goes up to 65535.');
  const given = await givenApp(options);
  const modelKey = options.modelKey && (await readKey('--model-key', options.modelKey));
  const deployment = await findDeployment(stack);
  const stored = await deployment.readAppKey();
  const isStored = stored !== undefined && `${stored.appId}` === `${(given ?? stored).appId}`;
  if (given && stored && !isStored && !replace) {
    throw new UsageError(`App ${stored.appId} is stored for ${deployment.name}. Add --replace to drop its key.`);
  }

  if (modelKey) say(await storeModelKey(deployment, modelKey));
  const key = given ?? (replace ? undefined : stored);
  const askForKey = deployment.model.needsKey && !modelKey;
  const app = key
    ? await connectApp(deployment, key, replace || isStored)
    : await runWizard(deployment, { port, askForKey, say });
  say(`The App ${app.slug} delivers to ${deployment.name}, and its key is in Secrets Manager.`);
  say(`Choose its repositories at ${app.installUrl}`);
  say(`Then check everything with: assay doctor${stack === 'Assay' ? '' : ` --stack ${stack}`}`);
  return EXIT.done;
}
