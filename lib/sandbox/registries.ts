import { copyFile, mkdir, readFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';

const ADDRESSES =
  /^(npm_config_registry|PIP_INDEX_URL|UV_DEFAULT_INDEX|UV_INDEX_URL|GOPROXY|GOSUMDB|(https?|no)_proxy)$/i;
const CERTIFICATES = ['NODE_EXTRA_CA_CERTS', 'SSL_CERT_FILE', 'PIP_CERT'];

const withoutLogin = (address: string) => address.replace(/(^|\/\/)[^/]*@/g, '$1');

/**
 * How installers find this machine's registries: addresses and certificates, and never a login, since a lockfile can
 * send an installer anywhere. Certificates are copied into the new folder `dir`.
 */
export async function registrySettings(dir: string, env = process.env): Promise<Record<string, string>> {
  const settings: Record<string, string> = {};
  const npmrc = await readFile(join(env.HOME ?? homedir(), '.npmrc'), 'utf8').catch(() => '');
  const registry = /^registry\s*=\s*"?([^\s"]+)/m.exec(npmrc)?.[1];
  for (const [name, value] of [['npm_config_registry', registry], ...Object.entries(env)]) {
    if (name && value && ADDRESSES.test(name))
      settings[/^npm/i.test(name) ? name.toLowerCase() : name] = withoutLogin(value);
  }
  await mkdir(dir);
  for (const name of CERTIFICATES) {
    const copy = join(dir, `${name}.pem`);
    const keep = () => Object.assign(settings, { [name]: copy });
    if (env[name]) await copyFile(env[name], copy).then(keep, () => {});
  }
  return settings;
}
