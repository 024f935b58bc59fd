import { expect, onTestFinished } from 'vitest';
import { GitHubApp } from '../../lib/github/client/app.ts';
import { GitHub } from '../../lib/github/client/client.ts';
import { publishFindings } from '../../lib/github/pulls/publish.ts';
import { readPull } from '../../lib/github/pulls/pull.ts';
import { openHub, SHOP } from '../local/github/hub.ts';
import { sampleFinding, sampleReport } from '../support/report.ts';

/** The stand-in's pull request (`record`), and Assay's client for it. The hunks of `a.txt` are 7 to 13 and 27 to 33. */
export async function connect(hubOptions = {}, pullOptions = {}) {
  const { hub, source, repo, pull: record, bot } = await openHub(hubOptions, pullOptions);
  onTestFinished(() => expect(hub.unmodelled).toEqual([]));
  const options = { apiUrl: hub.apiUrl, retryMs: 1 };
  const appWith = (more = {}) =>
    new GitHubApp({ appId: hub.app.id, privateKey: hub.app.privateKey }, { ...options, ...more });
  const app = appWith();
  const scope = { installationId: repo.installationId, repositoryId: repo.id };
  const github = app.installation(scope);
  const pull = await readPull(github, { ...SHOP, number: record.number });
  const reportOf = (findings, more = {}) => sampleReport({ base: source.base, head: record.head, findings, ...more });

  return {
    ...{ hub, source, repo, record, bot, app, appWith, scope, github, pull, reportOf },
    withToken: (token) => new GitHub(token, options),
    publish: (findings, more = {}, client = github) =>
      publishFindings(client, pull, reportOf(findings, more), { maxInlineComments: 10, ...more }),
    /** Gives the next calls whose name has `name` in it these faults, one each. */
    fail(name, ...faults) {
      hub.fault = (call) => (call.name.includes(name) ? faults.shift() : undefined);
    },
    callsTo: (name) => hub.calls.filter((call) => call.name === name),
  };
}

export const findingAt = (line, more = {}) => sampleFinding({ id: `f${line}`, path: 'a.txt', line, ...more });
