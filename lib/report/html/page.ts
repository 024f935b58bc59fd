import { createHash } from 'node:crypto';
import { type Content, Html, html } from './markup.ts';
import { PAGE_STYLES } from './page-styles.ts';

interface Page {
  title: string;
  /** The page's sections, for the bar at the top. One with no content is left out. */
  sections: { id: string; title: string; content: Content }[];
  /** What comes before the sections. It holds the `h1`. */
  opening: Content;
  /** Constants of the caller's. They are trusted, so nothing from a report may be put in them. */
  styles?: string;
  script?: string;
}

const THEME_SCRIPT = `
const themeButton = document.getElementById('theme');
const showTheme = (dark) => themeButton.setAttribute('aria-pressed', dark);
showTheme(matchMedia('(prefers-color-scheme: dark)').matches);
themeButton.hidden = false;
themeButton.addEventListener('click', () => {
  const dark = themeButton.getAttribute('aria-pressed') !== 'true';
  document.documentElement.style.colorScheme = dark ? 'dark' : 'light';
  showTheme(dark);
});
`;

const digest = (source: string): string => `'sha256-${createHash('sha256').update(source).digest('base64')}'`;

/** One self-contained page. Its policy allows its own style and script, by digest, and nothing else. */
export function page({ title, opening, sections, styles = '', script = '' }: Page): string {
  const [css, js] = [PAGE_STYLES + styles, THEME_SCRIPT + script];
  const policy = `default-src 'none'; style-src ${digest(css)}; script-src ${digest(js)}; base-uri 'none'; form-action 'none'`;
  const shown = sections.filter(({ content }) => content);
  return html`<!doctype html>
    <html lang="en">
    <head>
      <meta charset="utf-8">
      <meta http-equiv="Content-Security-Policy" content="${new Html(policy)}">
      <meta name="viewport" content="width=device-width, initial-scale=1">
      <title>${title}</title>
      <style>${new Html(css)}</style>
    </head>
    <body>
      <header class="bar">
        <span class="brand">Assay</span>
        <nav aria-label="Sections">${shown.map(({ id, title }) => html`<a href="#${id}">${title}</a>`)}</nav>
        <button id="theme" type="button" hidden>Dark</button>
      </header>
      <main>
        ${opening}
        ${shown.map(({ id, title, content }) => html`<section id="${id}"><h2>${title}</h2>${content}</section>`)}
      </main>
      <script type="module">${new Html(js)}</script>
    </body>
    </html>\n`.source;
}

export type Tone = 'red' | 'yellow' | 'green' | 'blue' | 'grey';

export const badge = (text: string, tone: Tone = 'grey'): Html => html`<span class="badge ${tone}">${text}</span>`;

/** A row of headline figures. */
export const figures = (entries: [name: string, value: Content][]): Html =>
  html`<dl class="figures">${entries.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;

/** A boxed list of at most `most` items, which says how many it leaves out. Nothing if there are none. */
export function boxedList<T>(items: readonly T[], draw: (item: T) => Content, most = 200): Content {
  const rows = items.slice(0, most).map((item) => html`<li>${draw(item)}</li>`);
  const more = items.length > most && html`<li class="muted">… and ${items.length - most} more</li>`;
  return items.length > 0 && html`<ul class="box rows">${rows}${more}</ul>`;
}
