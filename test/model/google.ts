import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { GOOGLE } from '../../lib/local/model-platforms/vertex.ts';
import { scratchFolder } from '../support/repository.ts';

/** A file for GOOGLE_APPLICATION_CREDENTIALS that trades an OIDC token at the stand-in, as a workflow's does at Google. */
export function googleCredentials(vertex, token) {
  const folder = scratchFolder();
  const [file, path] = [join(folder, 'token'), join(folder, 'google.json')];
  const credentials = {
    type: 'external_account',
    audience: `//iam.googleapis.com/${GOOGLE.provider}`,
    subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
    token_url: `${vertex.url}/token`,
    credential_source: { file },
  };
  writeFileSync(file, token);
  writeFileSync(path, JSON.stringify(credentials));
  return path;
}
