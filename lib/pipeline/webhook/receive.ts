import { createHash } from 'node:crypto';
import { Webhooks } from '@octokit/webhooks';
import * as z from 'zod';
import type { Settings } from '../settings.ts';
import { runName, type Trigger } from '../trigger.ts';
import { type Reading, readEvent } from './events.ts';

export interface Delivery {
  /** With lower-case names. */
  headers: Record<string, string | undefined>;
  body: Buffer;
}

export interface Receiver {
  settings: Settings;
  secret(): Promise<string>;
  /** False if a run of this name was started before. */
  start(run: string, trigger: Trigger): Promise<boolean>;
}

function payloadOf({ headers, body }: Delivery): unknown {
  const form = headers['content-type']?.startsWith('application/x-www-form-urlencoded');
  return JSON.parse(form ? (new URLSearchParams(body.toString()).get('payload') ?? '') : body.toString());
}

/** A redelivery keeps its id, and Step Functions takes a name only once. */
function deliveryName({ headers, body }: Delivery): string {
  const id = headers['x-github-delivery'] ?? '';
  return /^[\w-]{1,40}$/.test(id) ? id : createHash('sha256').update(id).update(body).digest('hex').slice(0, 32);
}

/** Answers a webhook delivery, and starts a run if it asks for one. */
export async function receive(delivery: Delivery, receiver: Receiver): Promise<{ status: number; message: string }> {
  const [signature, body] = [delivery.headers['x-hub-signature-256'], delivery.body.toString()];
  const secret = await receiver.secret();
  // Octokit can check nothing that is empty.
  if (signature && !body) return { status: 400, message: 'The body is empty.' };
  if (!signature || !secret || !(await new Webhooks({ secret }).verify(body, signature))) {
    return { status: 401, message: "The signature does not match. Compare the App's webhook secret with Assay's." };
  }
  let reading: Reading;
  try {
    reading = readEvent(delivery.headers['x-github-event'] ?? '', payloadOf(delivery), receiver.settings);
  } catch (error) {
    if (error instanceof SyntaxError) return { status: 400, message: 'The body is not JSON.' };
    if (!(error instanceof z.ZodError)) throw error;
    return { status: 400, message: `The body does not fit its event:\n${z.prettifyError(error)}` };
  }
  if ('ignored' in reading) return { status: 200, message: reading.ignored };

  const { trigger, name = deliveryName(delivery) } = reading;
  const run = runName(trigger.target, name);
  return (await receiver.start(run, trigger))
    ? { status: 202, message: `Started run ${run}.` }
    : { status: 200, message: `Run ${run} was started before.` };
}
