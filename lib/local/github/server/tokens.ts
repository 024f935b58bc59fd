import { createPublicKey, randomBytes, verify } from 'node:crypto';
import * as z from 'zod';
import { Refusal } from '../errors.ts';
import type { App } from '../records.ts';
import type { World } from '../world.ts';
import { type Caller, sameName } from './access.ts';

const Claims = z.object({ iss: z.union([z.string(), z.number()]), iat: z.number(), exp: z.number() });

export function issueToken(world: World, caller: Caller): { token: string; expiresAt: number } {
  const random = (bytes: number) => randomBytes(bytes).toString('base64url');
  const personal = caller.kind !== 'installation';
  const token = personal
    ? `ghp_${randomBytes(18).toString('hex')}`
    : `ghs_${caller.installation?.app.id ?? 15368}_eyJ${random(24)}.eyJ${random(288)}.${random(62)}-_`;
  const expiresAt = personal ? Number.POSITIVE_INFINITY : world.now() + 3_600_000;
  world.tokens.set(token, { caller, expiresAt });
  return { token, expiresAt };
}

/** Git sends the token as the password of basic authentication. */
export function tokenIn(authorization = ''): string | undefined {
  const [scheme = '', value] = authorization.split(' ');
  if (!sameName(scheme, 'basic')) return value;
  return Buffer.from(value ?? '', 'base64')
    .toString()
    .split(':')[1];
}

function decoded(part: string): unknown {
  try {
    return JSON.parse(Buffer.from(part, 'base64url').toString());
  } catch {
    return undefined;
  }
}

function appOf(world: World, jwt: string): App {
  const [header = '', body = '', signature = ''] = jwt.split('.');
  const claims = Claims.safeParse(decoded(body)).data;
  const app = world.apps.find(({ id }) => `${id}` === `${claims?.iss}`);
  if (claims && !app) throw new Refusal(404, 'Integration not found');
  const signed = Buffer.from(`${header}.${body}`);
  if (
    !claims ||
    !app ||
    !verify('sha256', signed, createPublicKey(app.privateKey), Buffer.from(signature, 'base64url'))
  ) {
    throw new Refusal(401, 'A JSON web token could not be decoded');
  }
  // By the real clock, which the signer shares.
  const now = Date.now() / 1000;
  if (claims.iat > now) throw new Refusal(401, "'Issued at' claim ('iat') must not be in the future");
  if (claims.exp <= now) throw new Refusal(401, "'Expiration time' claim ('exp') must be in the future");
  if (claims.exp > now + 600) throw new Refusal(401, "'Expiration time' claim ('exp') is too far in the future");
  return app;
}

export function authenticate(world: World, authorization: string | undefined): Caller {
  if (!authorization) return { kind: 'anonymous', login: 'anonymous' };
  const token = tokenIn(authorization) ?? '';
  if (token.startsWith('eyJ') && /^bearer /i.test(authorization)) {
    return { kind: 'app', login: 'app', app: appOf(world, token) };
  }
  const { caller, expiresAt = 0 } = world.tokens.get(token) ?? {};
  if (!caller || expiresAt <= world.now()) throw new Refusal(401, 'Bad credentials');
  if (caller.kind === 'installation' && caller.installation?.suspended) {
    throw new Refusal(403, 'This installation has been suspended');
  }
  return caller;
}
