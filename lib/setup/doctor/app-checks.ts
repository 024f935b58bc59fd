import type { Installation } from '../../github/client/app.ts';
import { allowsOwner } from '../app/allowed-owners.ts';
import { BASIC_PERMISSIONS, eventsFor, FEATURES, lacking, permissionName, permissionsFor } from '../app/needs.ts';
import type { Registration } from '../app/registration.ts';
import type { Deployment } from '../deployment.ts';
import { type Diagnosis, fault, ok, warning } from './result.ts';

const ALL_PERMISSIONS = permissionsFor(FEATURES.map(({ permission }) => permission));

export function checkPermissions({ permissions, settingsUrl }: Registration): Diagnosis[] {
  const where = `${settingsUrl}/permissions`;
  const missing = lacking(permissions, BASIC_PERMISSIONS).join(', ');
  const needless = lacking(ALL_PERMISSIONS, permissions).join(', ');
  const off = FEATURES.filter(({ permission, level }) => lacking(permissions, { [permission]: level }).length > 0).map(
    ({ name, permission, level, caveat }) => ` Off: "${name}" (needs ${permissionName(permission, level)}). ${caveat}`,
  );
  return [
    missing
      ? fault(`The App lacks ${missing}.`, `Grant this at ${where}, then accept it for each installation.`)
      : ok(`The App has all that a review needs.${off.join('')}`),
    ...(needless ? [warning(`Assay has no use for ${needless}.`, `Take this away at ${where}.`)] : []),
  ];
}

export function checkEvents({ events, permissions, settingsUrl }: Registration): Diagnosis {
  // An App that writes checks hears of Re-run without subscribing.
  const implied = (event: string) => event.startsWith('check_') && permissions.checks === 'write';
  const absent = eventsFor(permissions).filter((event) => !events.includes(event) && !implied(event));
  const missing = absent.filter((event) => event !== 'issues').join(', ');
  const off = absent.includes('issues') ? ` Off: triage (subscribe to Issues at ${settingsUrl}/permissions).` : '';
  return missing
    ? fault(`The App does not subscribe to ${missing}.`, `Subscribe at ${settingsUrl}/permissions.`)
    : ok(`The App hears of pull requests, comments and checks.${off}`);
}

export function checkInstallations({ allowedOwners }: Deployment, app: Registration, all: Installation[]): Diagnosis[] {
  if (all.length === 0) return [fault('The App is not installed anywhere.', `Install it at ${app.installUrl}.`)];
  const isAllowed = ({ owner }: Installation) => allowsOwner({ allowedOwners }, owner);
  const owners = (some: Installation[]) => some.map(({ owner }) => owner).join(', ');
  const [allowed, ignored] = [all.filter(isAllowed), all.filter((one) => !isAllowed(one))];

  const diagnoses = allowed.flatMap(({ owner, suspended, permissions }) => {
    const where = `in the settings of ${owner}, under GitHub Apps`;
    if (suspended) return fault(`The installation on ${owner} is suspended.`, `Unsuspend it ${where}.`);
    const unaccepted = lacking(permissions, app.permissions).join(', ');
    const grade = lacking(permissions, BASIC_PERMISSIONS).length > 0 ? fault : warning;
    return unaccepted ? grade(`${owner} has not accepted ${unaccepted}.`, `Accept the request ${where}.`) : [];
  });
  if (ignored.length > 0) {
    const detail = `Pull requests of ${owners(ignored)} are ignored: they are not among the allowed owners.`;
    diagnoses.push(
      (allowed.length > 0 ? warning : fault)(
        detail,
        'If they are yours, add them to the prop allowedOwners and deploy.',
      ),
    );
  }
  if (!allowedOwners && all.length > 1) {
    const detail = `Anyone who installs the App can spend your money. So far: ${owners(all)}.`;
    diagnoses.push(warning(detail, 'Set the prop allowedOwners and deploy.'));
  }
  return diagnoses.length > 0 ? diagnoses : [ok(`Installed on ${owners(all)}.`)];
}
