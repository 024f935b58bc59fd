import { type Content, Html, html } from '../../report/html/markup.ts';
import { PAGE_STYLES } from '../../report/html/page-styles.ts';
import { FEATURES, type Permissions, permissionName } from '../app/needs.ts';
import type { Deployment } from '../deployment.ts';
import type { Choices } from './manifest.ts';

const STYLES = `${PAGE_STYLES}
main { max-width: 40rem; }
label, legend { font-weight: 600; }
fieldset, .field { margin: 1.5rem 0; padding: 0; border: 0; }
.field input { display: block; width: 100%; margin-top: .25rem; padding: .45rem .65rem; border: 1px solid var(--grey); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
fieldset label { display: block; margin-top: .75rem; font-weight: 400; }
.hint { margin: .2rem 0; color: var(--grey); font-size: .9rem; }
fieldset .hint { margin-left: 1.5rem; }
[role=alert] { padding: .6rem .9rem; border-left: 3px solid var(--red); background: var(--card); }
button { padding: .5rem 1.1rem; border: 0; background: var(--blue); color: var(--page); font-weight: 600; }
`;

const page = (title: string, content: Content): string =>
  html`<!doctype html>
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>${title}</title>
      <style>${new Html(STYLES)}</style>
    </head>
    <body><main><h1>${title}</h1>${content}</main></body>
    </html>`.source;

const alert = (problem: string | undefined) => problem && html`<p role="alert">${problem}</p>`;

export function choicesPage(deployment: Deployment, choices: Choices, askForKey: boolean, problem?: string): string {
  const features = FEATURES.map(
    ({ permission, level, name, caveat }) => html`<label>
        <input type="checkbox" name="features" value="${permission}" ${choices.features.includes(permission) && 'checked'}>
        ${name}
      </label>
      <p class="hint">Needs <code>${permissionName(permission, level)}</code>. ${caveat}</p>`,
  );
  const key = html`<div class="field">
    <label>${deployment.model.url ? 'Anthropic API key' : 'Gateway key'} <input type="password" name="modelKey" autocomplete="off"></label>
    <p class="hint">It is stored in Secrets Manager. Leave it empty to keep the stored key.</p>
  </div>`;
  return page(
    'Set up Assay',
    html`<p>This creates a GitHub App of your own for ${deployment.name}.</p>
      ${alert(problem)}
      <form method="post">
        <div class="field">
          <label>Organisation <input name="organisation" value="${choices.organisation}" spellcheck="false" autofocus></label>
          <p class="hint">The one whose repositories are to be reviewed. Leave it empty for your personal account.</p>
        </div>
        ${askForKey && key}
        <fieldset><legend>Optional features</legend>${features}</fieldset>
        <button>Next</button>
      </form>`,
  );
}

/** `action` is made of the deployment's own address and a checked name. */
export function manifestPage(action: string, manifest: { default_permissions: Permissions }, notice?: string): string {
  const permissions = Object.entries(manifest.default_permissions);
  return page(
    'Create the GitHub App',
    html`${notice && html`<p>${notice}</p>`}
      <p>The App will have these permissions, in the repositories that you choose:</p>
      <ul>${permissions.map(([name, level]) => html`<li>${permissionName(name, level)}</li>`)}</ul>
      <p>GitHub asks you to confirm its name, and then where to install it.</p>
      <form method="post" action="${action}">
        <input type="hidden" name="manifest" value="${JSON.stringify(manifest)}">
        <button>Continue to GitHub</button>
      </form>`,
  );
}

export const problemPage = (problem: string, advice: string): string =>
  page('Set-up has stopped', html`${alert(problem)}<p>${advice}</p>`);
