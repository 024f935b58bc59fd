import { createHash, generateKeyPairSync } from 'node:crypto';

/** Letters and digits that look random. Secrets are put together at run time, so that no scanner finds one here. */
export const noise = (length, seed = 'a') =>
  createHash('shake256', { outputLength: length * 2 })
    .update(seed)
    .digest('base64')
    .replace(/\W/g, '')
    .slice(0, length);

export const githubToken = `ghp_${noise(36)}`;

export const privateKey = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey.export({
  type: 'pkcs8',
  format: 'pem',
});
