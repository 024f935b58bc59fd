import { type Finding, SEVERITIES } from '../../findings/finding.ts';
import { capitalised } from '../wording.ts';
import { GROUPS, groupOf } from './finding-card.ts';
import { type Html, html } from './markup.ts';

/** Hidden until the script runs, so that a page with scripts turned off has no dead controls. */
export function filters(findings: Finding[]): Html {
  const boxes = Object.entries(GROUPS).map(([group, { name }]) => {
    const total = findings.filter((finding) => groupOf(finding) === group).length;
    const box = html`<input type="checkbox" name="route" value="${group}" ${group !== 'drop' && 'checked'}>`;
    return total > 0 && html`<label>${box}${name} <span class="muted">${total}</span></label>`;
  });
  const choice = (name: string, any: string, values: readonly string[]) =>
    html`<select name="${name}" aria-label="${capitalised(name)}"><option value="">${any}</option>
      ${values.map((value) => html`<option>${value}</option>`)}</select>`;
  return html`<form id="filters" class="filters" role="search" autocomplete="off" hidden>
    <fieldset aria-label="Route">${boxes}</fieldset>
    ${choice('severity', 'Any severity', SEVERITIES)}
    ${choice('category', 'Any category', [...new Set(findings.map(({ category }) => category))].sort())}
    <input type="search" name="text" aria-label="Search the findings" placeholder="Search">
  </form>`;
}

export const FILTER_STATUS = html`<p class="muted"><span id="shown" role="status"></span>
  <span class="keys" hidden><kbd>j</kbd> and <kbd>k</kbd> move between them, <kbd>/</kbd> searches.</span></p>`;

export const FILTER_SCRIPT = `
const form = document.getElementById('filters');
const cards = [...document.querySelectorAll('#diff .finding')];
const texts = new Map(cards.map((card) => [card, card.textContent.toLowerCase()]));
const entries = new Map([...document.querySelectorAll('.index li')].map((entry) => [entry.dataset.card, entry]));

function applyFilters() {
  const chosen = new FormData(form);
  const words = chosen.get('text').toLowerCase().split(' ');
  for (const card of cards) {
    card.hidden = entries.get(card.id).hidden = !(
      chosen.getAll('route').includes(card.dataset.route) &&
      ['severity', 'category'].every((name) => ['', card.dataset[name]].includes(chosen.get(name))) &&
      words.every((word) => texts.get(card).includes(word))
    );
  }
  const shown = cards.filter((card) => !card.hidden).length;
  document.getElementById('shown').textContent = 'Showing ' + shown + ' of ' + cards.length + '.';
}

function move(by) {
  const shown = cards.filter((card) => !card.hidden);
  const card = shown[Math.max(0, shown.indexOf(document.activeElement.closest('.finding')) + by)];
  if (!card) return;
  card.closest('.file').open = true;
  card.focus({ preventScroll: true });
  card.scrollIntoView();
}

if (form) {
  form.hidden = document.querySelector('.keys').hidden = false;
  form.addEventListener('input', applyFilters);
  form.addEventListener('submit', (event) => event.preventDefault());
  applyFilters();
  const keys = { j: () => move(1), k: () => move(-1), '/': () => form.elements.text.focus() };
  addEventListener('keydown', (event) => {
    const typing = event.target.matches('select, [type=search]');
    if (typing || event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  });
}
`;
