import semver from 'semver';
import * as z from 'zod';
import { type Ecosystem, stopsShortOf } from './ecosystem.ts';

const Ranges = z.record(z.string(), z.string()).catch({});
const Package = z.object({ dependencies: Ranges, devDependencies: Ranges, optionalDependencies: Ranges });

export const npm: Ecosystem = {
  manifest: /(^|\/)package\.json$/,
  read(text) {
    const { dependencies, devDependencies, optionalDependencies } = Package.parse(JSON.parse(text));
    return Object.entries({ ...devDependencies, ...optionalDependencies, ...dependencies })
      .filter(([name, wanted]) => /^(@[\w.-]+\/)?\w[\w.-]*$/.test(name) && semver.validRange(wanted))
      .map(([name, wanted]) => ({ name, wanted }));
  },
  async latest(name, ask) {
    const body = await ask(`${name.replace('/', '%2f')}/latest`);
    return body === undefined ? undefined : z.object({ version: z.string() }).parse(JSON.parse(body)).version;
  },
  isBehind(wanted, latest) {
    const major = semver.coerce(latest)?.major;
    return Boolean(major) && stopsShortOf(wanted, `${major}.0.0`);
  },
};
