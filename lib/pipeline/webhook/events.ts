import * as z from 'zod';
import { isKnownEvent, readCause } from '../../pull/events.ts';
import { allowsOwner } from '../../setup/app/allowed-owners.ts';
import type { Settings } from '../settings.ts';
import type { Trigger } from '../trigger.ts';

const Account = z.object({ login: z.string() });
const Envelope = z.object({
  action: z.string(),
  installation: z.object({ id: z.number() }).optional(),
  repository: z.object({ id: z.number(), name: z.string(), owner: Account }),
  sender: Account,
});

export type Reading = { ignored: string } | { trigger: Trigger; name?: string };

/** What a delivery asks for. Throws a `ZodError` if the payload lacks what its event must have. */
export function readEvent(event: string, payload: unknown, settings: Settings): Reading {
  if (!isKnownEvent(event)) return { ignored: 'Assay does not act on this event.' };
  const { action, installation, repository, sender } = Envelope.parse(payload);
  const found = readCause(event, payload, settings.command);
  if (!found) return { ignored: 'This event asks for nothing.' };
  if (!installation) return { ignored: 'This delivery is not from a GitHub App.' };

  const owner = repository.owner.login;
  if (!allowsOwner(settings, owner)) {
    return { ignored: 'The owner of this repository is not among the allowed owners.' };
  }
  const { number, cause, name } = found;
  const target = { installationId: installation.id, repositoryId: repository.id, owner, repo: repository.name, number };
  const settleSeconds = action === 'synchronize' ? settings.settleSeconds : 0;
  return { trigger: { target, sender: sender.login, cause, settleSeconds }, name };
}
