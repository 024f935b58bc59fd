import * as fc from 'fast-check';

if (Number.parseInt(process.versions.node, 10) < 24) {
  throw new Error(`The tests need Node 24, not ${process.version}. Run "npm test", which installs and uses it.`);
}

// No test may reach a real service with the developer's own credentials, proxy or git settings.
for (const name of Object.keys(process.env)) {
  if (/^(ANTHROPIC|AWS|CLOUD_ML|GOOGLE|GITHUB|GIT)_|^(https?|no)_proxy$/i.test(name)) delete process.env[name];
}
process.env.AWS_EC2_METADATA_DISABLED = 'true';
// With a file named, Google's library fails on it, and never goes on to a metadata server.
process.env.GOOGLE_APPLICATION_CREDENTIALS = '/dev/null/none';
process.env.METADATA_SERVER_DETECTION = 'none';
process.env.GIT_CONFIG_GLOBAL = '/dev/null';
process.env.GIT_CONFIG_NOSYSTEM = '1';

fc.configureGlobal({ seed: 20_261_220, numRuns: 100 });
