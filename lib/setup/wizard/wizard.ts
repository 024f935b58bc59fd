import { randomBytes, timingSafeEqual } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { messageOf } from '../../errors/message.ts';
import type { AppKey } from '../../github/client/app.ts';
import { connectApp } from '../app/connect.ts';
import { FEATURES } from '../app/needs.ts';
import type { Registration } from '../app/registration.ts';
import { type Deployment, SetupError } from '../deployment.ts';
import { storeModelKey } from '../model-key.ts';
import { Choices, manifestOf, redeemCode, registrationUrl } from './manifest.ts';
import { choicesPage, manifestPage, problemPage } from './pages.ts';

const MAX_FORM_BYTES = 16_384;
const HEADERS = {
  'content-type': 'text/html; charset=utf-8',
  'content-security-policy': "default-src 'none'; style-src 'unsafe-inline'; base-uri 'none'; frame-ancestors 'none'",
  'cache-control': 'no-store',
  'referrer-policy': 'strict-origin',
};

export interface WizardOptions {
  /** 0 for any free one. */
  port: number;
  askForKey: boolean;
  /** For the terminal. It is never given a secret. */
  say(message: string): void;
}

type Answer = { status: number; page: string } | { done: Registration };

/** Serves the pages of GitHub's manifest flow on loopback, until an App has been created and stored. */
export async function runWizard(
  deployment: Deployment,
  { port, askForKey, say }: WizardOptions,
): Promise<Registration> {
  const server = createServer();
  await once(server.listen(port, '127.0.0.1'), 'listening').catch((cause: NodeJS.ErrnoException) => {
    throw new SetupError(`Port ${port} cannot be used (${cause.code}). Choose another with --port.`, { cause });
  });
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  // Any page in the browser, and any user of this machine, can send requests here. Only ours know this.
  const state = randomBytes(24).toString('hex');
  const keys = new Map<string, AppKey>();

  async function choose(request: IncomingMessage): Promise<Answer> {
    if (!(Number(request.headers['content-length']) <= MAX_FORM_BYTES)) {
      return { status: 413, page: problemPage('The form is too large.', 'Go back, and check what you pasted.') };
    }
    const form = new URLSearchParams(await text(request));
    const given = { organisation: form.get('organisation') ?? '', features: form.getAll('features') };
    try {
      const { data: choices, error } = Choices.safeParse(given);
      if (!choices) throw new SetupError(error.issues[0]?.message);
      const modelKey = form.get('modelKey')?.trim();
      const notice = modelKey && (await storeModelKey(deployment, modelKey));
      if (notice) say(notice);
      const manifest = manifestOf(deployment, choices, `${origin}/created`);
      return { status: 200, page: manifestPage(registrationUrl(deployment, choices, state), manifest, notice) };
    } catch (error) {
      return { status: 422, page: choicesPage(deployment, given, askForKey, messageOf(error)) };
    }
  }

  async function created(code: string): Promise<Answer> {
    // GitHub shows the key only once, so it is kept for another try in case it cannot be stored.
    const key = keys.get(code) ?? (await redeemCode(deployment, code));
    keys.set(code, key);
    return { done: await connectApp(deployment, key, true) };
  }

  async function answer(request: IncomingMessage): Promise<Answer> {
    const { pathname, searchParams } = new URL(request.url ?? '/', origin);
    const given = Buffer.from(searchParams.get('state') ?? '');
    if (given.length !== state.length || !timingSafeEqual(given, Buffer.from(state))) {
      const problem = 'This address does not belong to the set-up that is running. Nothing was stored.';
      return { status: 403, page: problemPage(problem, 'Open the link that "assay setup" printed.') };
    }
    if (pathname === '/created') return created(searchParams.get('code') ?? '');
    if (request.method === 'POST') return choose(request);
    const features = FEATURES.filter(({ suggested }) => suggested).map(({ permission }) => permission);
    return { status: 200, page: choicesPage(deployment, { organisation: '', features }, askForKey) };
  }

  say(`Open this page to create the GitHub App:\n\n  ${origin}/?state=${state}\n`);
  return new Promise((resolve) => {
    server.on('request', async (request, response) => {
      const result = await answer(request).catch(({ message }: Error): Answer => {
        say(message);
        return {
          status: 502,
          page: problemPage(message, 'Leave "assay setup" running, mend this, and reload this page.'),
        };
      });
      if ('page' in result) return void response.writeHead(result.status, HEADERS).end(result.page);
      // The App is stored even if the browser has left, in which case the response is closed already.
      if (!response.destroyed) await once(response.writeHead(303, { location: result.done.installUrl }).end(), 'close');
      server.close().closeAllConnections();
      resolve(result.done);
    });
  });
}
