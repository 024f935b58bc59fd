import { clip, visible } from '../plain-text.ts';

/** Markup that is safe as it stands. A class, so that no parsed data can pose as one. */
export class Html {
  readonly source: string;
  constructor(source: string) {
    this.source = source;
  }
}

export type Content = Html | string | number | false | undefined | readonly Content[];

function sourceOf(content: Content): string {
  if (content instanceof Html) return content.source;
  if (content === false || content === undefined) return '';
  if (typeof content === 'object') return content.map(sourceOf).join('');
  return visible(String(content)).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Escapes whatever is put in, unless it is `Html`. Attributes must be in quotes, and no address may be put in. */
export const html = (strings: TemplateStringsArray, ...contents: Content[]): Html =>
  new Html(strings.map((part, index) => part.replace(/\n\s+/g, '\n') + sourceOf(contents[index])).join(''));

/** A box that scrolls takes the focus, so that the keyboard can scroll it. */
export const preformatted = (content: Content): Html => html`<pre tabindex="0"><code>${content}</code></pre>`;

/** A line of a model's text, with its code spans. */
export const inlineText = (text: string, maxBytes = 2000): Html =>
  html`${clip(text, maxBytes)
    .split(/`([^`\n]+)`/)
    .map((part, index) => (index % 2 ? html`<code>${part}</code>` : part))}`;

/** A model's text, with its paragraphs, code spans and fences. Any other Markdown is shown as it was written. */
export function blockText(text: string, maxBytes = 6000): Html {
  const parts = clip(text, maxBytes).split(/^ *```[^`\n]*(?:\n|$)/m);
  return html`${parts.map((part, index) =>
    index % 2
      ? preformatted(part.trimEnd())
      : part
          .split(/\n\s*\n/)
          .filter((paragraph) => paragraph.trim())
          .map((paragraph) => html`<p class="text">${inlineText(paragraph.trim(), maxBytes)}</p>`),
  )}`;
}
