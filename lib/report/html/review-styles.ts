export const REVIEW_STYLES = `
.filters { display: flex; flex-wrap: wrap; gap: .5rem .75rem; align-items: center; margin-bottom: .75rem; font-size: .9rem; }
.filters fieldset { display: flex; flex-wrap: wrap; gap: .25rem .9rem; margin: 0; padding: 0; border: 0; }
.filters label { cursor: pointer; white-space: nowrap; }
.filters input[type=checkbox] { margin: 0 .35em 0 0; accent-color: var(--blue); vertical-align: -.12em; }
.filters input[type=search] { flex: 1 1 10rem; min-width: 0; }
.index li { display: flex; flex-wrap: wrap; gap: .15rem .6rem; align-items: baseline; }
.index a { flex: 1 1 14rem; color: inherit; font-weight: 500; text-decoration: none; }
.index a:hover { text-decoration: underline; }
.index .path { color: var(--grey); }
.index .reason { flex-basis: 100%; }
.box:not(:has(> :not([hidden]))) { display: none; }

.file > summary { padding: .55rem .9rem; background: var(--inset); outline-offset: -2px; }
.file > summary .path { margin-right: .4rem; font-weight: 600; }
.outside:not(:has(.finding:not([hidden]))) { display: none; }
.size { color: var(--tone); font: .8rem var(--mono); white-space: nowrap; }
.row { display: grid; grid-template-columns: 3rem 3rem 1.4rem minmax(0, 1fr); font: .8rem/1.6 var(--mono); }
.row > :not(:last-child) { color: var(--grey); text-align: right; padding-right: .45rem; white-space: nowrap; user-select: none; }
.row > :last-child { padding-right: .5rem; white-space: pre-wrap; tab-size: 4; }
.added { background: color-mix(in srgb, var(--green) 12%, transparent); }
.removed { background: color-mix(in srgb, var(--red) 11%, transparent); }
pre .added, pre .removed { display: block; width: max-content; min-width: 100%; }
.gap { padding: .15rem .9rem; background: color-mix(in srgb, var(--blue) 7%, transparent); color: var(--grey); font: .78rem/1.6 var(--mono); }

.pass > summary { display: grid; grid-template-columns: minmax(0, 2fr) minmax(0, 3fr) 6rem 6rem; gap: .15rem .9rem; align-items: center; font-size: .88rem; }
.pass > summary > :nth-last-child(-n + 2) { text-align: right; font-variant-numeric: tabular-nums; }
.pass > summary > :first-child::before { content: '▸ '; color: var(--grey); }
.pass[open] > summary > :first-child::before { content: '▾ '; }
.pass svg { width: 100%; height: .7rem; border-radius: 3px; background: var(--inset); fill: var(--tone); }
.pass ol { margin: .25rem 0; font: .8rem/1.6 var(--mono); }

@media (max-width: 40rem) {
  .row { grid-template-columns: 2.3rem 2.3rem 1.1rem minmax(0, 1fr); font-size: .72rem; }
  .finding { margin: .5rem .35rem; padding: .65rem; }
  .finding header .path { flex-basis: 100%; }
  .pass > summary { grid-template-columns: minmax(0, 1fr) auto auto; }
  .pass svg { order: 1; grid-column: 1 / -1; }
  .keys { display: none; }
}
`;
