export const PAGE_STYLES = `
:root {
  color-scheme: light dark;
  --page: light-dark(#f7f6f3, #121417);
  --card: light-dark(#ffffff, #1a1d22);
  --inset: light-dark(#f3f2ee, #22262d);
  --line: light-dark(#dfddd6, #333943);
  --ink: light-dark(#1e2126, #e5e7eb);
  --grey: light-dark(#5d636d, #9fa7b3);
  --red: light-dark(#b42323, #ff908a);
  --yellow: light-dark(#8a5300, #ecbc62);
  --green: light-dark(#176c38, #72d396);
  --blue: light-dark(#1d59bd, #8ab6ff);
  --mono: ui-monospace, 'SF Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
* { box-sizing: border-box; }
[hidden] { display: none !important; }
html { scroll-padding-top: 5rem; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.55 system-ui, sans-serif; overflow-wrap: anywhere; }
main { max-width: 70rem; margin: 0 auto; padding: 2rem 1.25rem 5rem; }
h1 { margin: 0 0 .5rem; font-size: 1.65rem; line-height: 1.25; letter-spacing: -.015em; }
h2 { margin: 2.5rem 0 .75rem; font-size: 1.1rem; }
h3 { margin: 0; font-size: 1rem; }
p { margin: .5rem 0; }
a { color: var(--blue); }
code { font: .87em var(--mono); }
:not(pre) > code { padding: .1em .3em; border-radius: 4px; background: var(--inset); }
pre { margin: .35rem 0 .6rem; padding: .55rem .75rem; border-radius: 6px; background: var(--inset); overflow-x: auto; tab-size: 4; }
summary { cursor: pointer; }
:focus-visible { outline: 2px solid var(--blue); outline-offset: 2px; }
button, select, input[type=search] { padding: .3rem .65rem; border: 1px solid var(--line); border-radius: 6px; background: var(--card); color: inherit; font: inherit; }
button { cursor: pointer; white-space: nowrap; }
button[aria-pressed=true] { border-color: var(--blue); color: var(--blue); }
kbd { padding: 0 .3em; border: 1px solid var(--line); border-radius: 4px; font: .9em var(--mono); }

.red { --tone: var(--red); }
.yellow { --tone: var(--yellow); }
.green { --tone: var(--green); }
.blue { --tone: var(--blue); }
.grey { --tone: var(--grey); }
.keyword { color: light-dark(#a0208f, #e5a0e8); }
.string { color: light-dark(#0b6650, #8fd6b4); }
.constant { color: light-dark(#9a4500, #f2b077); }
.name { color: var(--blue); }
.comment { color: var(--grey); font-style: italic; }
.muted { color: var(--grey); font-size: .9em; }
.path { font: .85rem var(--mono); }
.text { max-width: 52rem; white-space: pre-wrap; }
.badge { padding: .1em .6em; border-radius: 1em; background: color-mix(in srgb, var(--tone) 13%, transparent); color: var(--tone); font-size: .78rem; font-weight: 600; }

.bar { position: sticky; top: 0; z-index: 1; display: flex; gap: 1.5rem; align-items: center; padding: .5rem max(1.25rem, 50% - 33.75rem); border-bottom: 1px solid var(--line); background: var(--card); font-size: .9rem; }
.brand { font-size: 1.05rem; font-weight: 700; white-space: nowrap; }
.bar nav { display: flex; flex: 1; gap: 1rem; padding: 4px; overflow-x: auto; white-space: nowrap; }
.bar a { color: var(--grey); text-decoration: none; }
.bar a:hover { color: var(--ink); }

.opening { padding-left: 1rem; border-left: 4px solid var(--tone); }
.callout { margin-top: 1rem; padding: .6rem 1rem; border: 1px solid var(--tone); border-radius: 8px; background: color-mix(in srgb, var(--tone) 8%, var(--card)); }
.callout ul { margin: .25rem 0; padding-left: 1.2rem; }
.box { margin: 0 0 1rem; border: 1px solid var(--line); border-radius: 8px; background: var(--card); overflow: clip; }
.rows { padding: 0; list-style: none; }
.rows > li { margin-top: -1px; padding: .55rem .9rem; border-top: 1px solid var(--line); }
.figures { display: grid; grid-template-columns: repeat(auto-fit, minmax(8.5rem, 1fr)); gap: .75rem; margin: 1.5rem 0 0; }
.figures div { padding: .6rem .9rem; border: 1px solid var(--line); border-radius: 8px; background: var(--card); }
.figures dt { color: var(--grey); font-size: .8rem; }
.figures dd { margin: 0; font-size: 1.2rem; font-weight: 600; font-variant-numeric: tabular-nums; }

.finding { margin: .75rem; padding: .8rem 1rem; border: 1px solid var(--line); border-left: 3px solid var(--tone); border-radius: 8px; background: var(--card); box-shadow: 0 1px 4px #0001; }
section > .finding { margin-inline: 0; }
.finding:target { outline: 2px solid var(--blue); }
.finding header { display: flex; flex-wrap: wrap; gap: .3rem .5rem; align-items: baseline; margin-bottom: .35rem; }
.finding header .path { margin-left: auto; color: var(--grey); }
.finding summary, .caption { margin-top: .5rem; color: var(--grey); font-size: .85rem; font-weight: 600; }
.finding figure { margin: .4rem 0 0; }
.finding figcaption { color: var(--grey); font: .78rem var(--mono); }
.finding footer { margin-top: .6rem; }

@media (max-width: 40rem) {
  main { padding: 1.25rem .75rem 3rem; }
  h1 { font-size: 1.3rem; }
  .bar { gap: .75rem; padding-inline: .75rem; }
}
@media print { .bar { display: none; } }
`;
