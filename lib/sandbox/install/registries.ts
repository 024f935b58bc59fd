import { copyFile, mkdir, readFile, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

const ADDRESSES =
  /^(npm_config_registry|PIP_INDEX_URL|UV_DEFAULT_INDEX|UV_INDEX_URL|GOPROXY|GOSUMDB|(https?|no)_proxy)$/i;
const CERTIFICATES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'PIP_CERT'];

const withoutLogin = (address: string) => address.replace(/(^|\/\/)[^/]*@/g, '$1');

/**
 * The variables by which installers find this machine's registries: addresses and certificates, and never a login,
 * since a lockfile can send an installer anywhere. The files that they name are put in the new folder `dir`.
 */
export async function registrySettings(dir: string, env = process.env): Promise<Record<string, string>> {
  await mkdir(dir);
  const npmrc = await readFile(join(env.HOME ?? homedir(), '.npmrc'), 'utf8').catch(() => '');
  const registries = [...npmrc.matchAll(/^((?:@[\w.-]+:)?registry)\s*=\s*"?([^\s"]+)/gm)];
  const settings: Record<string, string> = { npm_config_userconfig: join(dir, 'npmrc') };
  await writeFile(
    join(dir, 'npmrc'),
    registries.map(([, key, address = '']) => `${key}=${withoutLogin(address)}\n`),
  );

  for (const [name, value] of Object.entries(env)) {
    if (value && ADDRESSES.test(name)) settings[name] = withoutLogin(value);
  }
  for (const name of CERTIFICATES) {
    const copy = join(dir, `${name}.pem`);
    const keep = () => Object.assign(settings, { [name]: copy });
    if (env[name]) await copyFile(env[name], copy).then(keep, () => {});
  }
  return settings;
}
