import * as z from 'zod';

const MAX_DEPTH = 40;

const Attributes = z.record(z.string(), z.unknown());
/** One level at a time, so that a node of an unknown shape costs only itself. */
const AdfNode = z.object({
  type: z.string(),
  text: z.string().default(''),
  attrs: Attributes.catch({}),
  marks: z.array(z.object({ type: z.string(), attrs: Attributes.catch({}) })).catch([]),
  content: z.array(z.unknown()).catch([]),
});
type AdfNode = z.infer<typeof AdfNode>;

const word = (value: unknown) => (typeof value === 'string' ? value : '');
const item = (marker: string, text: string) => marker + text.trim().replace(/\n+/g, '\n  ');
const block = (text: string) => `${text.trimEnd()}\n\n`;

function marked({ text, marks }: AdfNode): string {
  return marks.reduce((inner, { type, attrs }) => {
    if (type === 'link') return `[${inner}](${word(attrs.href)})`;
    // A requirement that is struck out is no longer one.
    if (type === 'strike') return `~~${inner}~~`;
    return type === 'code' ? `\`${inner}\`` : inner;
  }, text);
}

function render(input: unknown, depth: number): string {
  const node = AdfNode.safeParse(input).data;
  if (!node || depth > MAX_DEPTH) return '';
  const { attrs } = node;
  const parts = node.content.map((child) => render(child, depth + 1));
  const inner = parts.join('');
  switch (node.type) {
    case 'text':
      return marked(node);
    case 'hardBreak':
      return '\n';
    case 'heading':
      return block(`## ${inner}`);
    case 'codeBlock':
      return block(`\`\`\`${word(attrs.language)}\n${inner}\n\`\`\``);
    case 'bulletList':
    case 'decisionList':
      return block(parts.map((part) => item('- ', part)).join('\n'));
    case 'orderedList':
      return block(parts.map((part, index) => item(`${index + (Number(attrs.order) || 1)}. `, part)).join('\n'));
    case 'taskItem':
      return `${item(attrs.state === 'DONE' ? '- [x] ' : '- [ ] ', inner)}\n`;
    case 'tableRow':
      return `| ${parts.map((cell) => cell.trim().replace(/\n+/g, ' ')).join(' | ')} |\n`;
    case 'media':
      return block('(attachment)');
    case 'date':
      return new Date(Number(attrs.timestamp)).toJSON()?.slice(0, 10) ?? '';
    case 'blockCard':
    case 'embedCard':
      return block(word(attrs.url));
    default:
      // Mentions, emoji, statuses and links to cards hold their words in attributes.
      if (parts.length === 0) return word(attrs.text ?? attrs.url ?? attrs.shortName);
      return block(attrs.title ? block(word(attrs.title)) + inner : inner);
  }
}

/**
 * Jira's Atlassian Document Format as Markdown, for a model to read. This is written by hand because the libraries that
 * convert it lose content, and a requirement that is lost cannot be checked.
 */
export const adfToMarkdown = (document: unknown): string => render(document, 0).trim();
