import { onTestFinished } from 'vitest';
import { startAnthropic } from '../../lib/local/anthropic/anthropic.ts';
import { claimOf, quoteOf, readRequest, scripted, verdictOn } from '../../lib/local/scripted.ts';
import { createModel } from '../../lib/model/model.ts';

export { claimOf, quoteOf, readRequest, scripted };

/**
 * A script for a model that finds each bug whose line it is shown as added, confirms it, and calls it fixed once the
 * line is gone. A bug is `{ path, code, title, body }`, with any other field of a claim or a verdict, and with `fix`,
 * the line that replaces it, if its file is to stay.
 */
export function finding(bugs) {
  const added = (prompt, code) => prompt.split('\n').some((row) => row.startsWith('+') && row.endsWith(code));
  return {
    file: ({ prompt }) => ({
      findings: bugs.filter(({ path, code }) => prompt.includes(path) && added(prompt, code)).map(claimOf),
    }),
    verify: (asked) => verdictOn(bugs, asked),
    recheck({ prompt }) {
      const [then, now] = prompt.split('The code now:');
      const { path, code, fix } = bugs.find(({ title }) => then.includes(title));
      if (added(now, code)) return { evidence: [quoteOf(path, code)], explanation: 'The same line is still there.' };
      const evidence = fix ? [quoteOf(path, fix)] : [];
      return { status: 'fixed', evidence, explanation: 'The faulty line has been replaced.' };
    },
  };
}

/** The ids of the findings and claims that a prompt shows. */
export const idsIn = (prompt) => [...prompt.matchAll(/<finding id="(\w+)"/g)].map(([, id]) => id);

/** A verifier that confirms any claim on the line of `bug`, as a repeat of the first point that it is shown. */
export const takingAllFor = (bug) => (asked) => ({
  verdict: 'confirmed',
  explanation: bug.body,
  evidence: [quoteOf(bug.path, bug.code)],
  repeats: idsIn(asked.prompt)[0] ?? null,
});

/** The Anthropic stand-in, stopped when the test ends, and a model that talks to it. */
export async function standIn(answer, options = {}) {
  const server = await startAnthropic({ answer, ...options });
  onTestFinished(() => server.stop());
  const access = { provider: 'anthropic', apiKey: server.apiKey, baseUrl: server.url };
  const env = { ANTHROPIC_API_KEY: server.apiKey, ANTHROPIC_BASE_URL: server.url };
  return { server, access, env, model: createModel({ access }) };
}

/** The same with scripted answers. `asked()` lists the requests so far. */
export async function scriptedModel(script, options = {}) {
  const started = await standIn(scripted(script), options);
  return { ...started, asked: () => started.server.requests.map(({ body }) => readRequest(body)) };
}
