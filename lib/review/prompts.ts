import { readFileSync } from 'node:fs';

const PARTS = {
  file: ['common', 'findings', 'file'],
  'cross-file': ['common', 'findings', 'cross-file'],
  verify: ['common', 'verify'],
  recheck: ['common', 'recheck'],
  answer: ['common', 'answer'],
  fix: ['common', 'fix'],
  ask: ['common', 'ask'],
  triage: ['common', 'triage'],
};
export type PassName = keyof typeof PARTS;

const loaded = new Map<string, string>();

/** The build copies the Markdown files beside each bundle. */
export function readPrompt(name: string): string {
  const text = loaded.get(name) ?? readFileSync(new URL(`./prompts/${name}.md`, import.meta.url), 'utf8').trim();
  loaded.set(name, text);
  return text;
}

export function systemPrompt(pass: PassName, profiles: readonly string[], withSandbox = false): string {
  const sandbox = withSandbox ? ['sandbox', ...(pass === 'verify' ? ['reproduce'] : [])] : [];
  const parts = [...PARTS[pass], ...sandbox, ...profiles.map((profile) => `profile-${profile}`)];
  // Asked for JSON at a middling effort, a model often answers without thinking.
  return [...parts.map(readPrompt), 'Think the code through before you answer.'].join('\n\n');
}
