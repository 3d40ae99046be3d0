export const STYLE = `
:root { color-scheme: light dark; --page: #f4f5f7; --card: #fff; --ink: #1b2028; --muted: #5a6472; --line: #d9dde3; }
@media (prefers-color-scheme: dark) {
  :root { --page: #0d1014; --card: #15191f; --ink: #e3e7ec; --muted: #9ba5b2; --line: #303741; }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
main { max-width: 80rem; margin: auto; padding: clamp(0.5rem, 2.5vw, 2rem); overflow-wrap: break-word; }
h1 { margin: 0.5rem 0 1rem; font-size: clamp(1.3rem, 4vw, 1.75rem); line-height: 1.2; }
h2 { margin: 0 0 0.75rem; font-size: 1.05rem; }
section {
  margin-top: 1rem; padding: clamp(0.65rem, 2vw, 1.25rem);
  background: var(--card); border: 1px solid var(--line); border-radius: 8px;
}
dl { display: flex; flex-wrap: wrap; gap: 0.6rem 2.25rem; margin: 1rem 0 1.25rem; }
dl div { min-width: 0; }
dt, .note, figcaption { color: var(--muted); font-size: 0.85rem; }
dd { margin: 0; font-weight: 600; }
.note { margin: 0.6rem 0 0; }
.warning { padding: 0.65rem 1rem; background: #d55e0022; border-left: 4px solid #d55e00; border-radius: 4px; }
.verdict { padding: 0.2rem 1rem; background: #d55e0022; border-left: 4px solid #d55e00; border-radius: 4px; }
.verdict.pass { background: #009e7322; border-color: #009e73; }
section + .verdict { margin-top: 1rem; }
.verdict p { margin: 0.45rem 0; }
button {
  min-width: 2.25rem; min-height: 2rem; padding: 0 0.7rem; font: inherit; color: inherit; cursor: pointer;
  background: none; border: 1px solid var(--line); border-radius: 6px; touch-action: manipulation;
}
button:hover { border-color: var(--muted); }
button[aria-pressed="true"] { background: var(--ink); border-color: var(--ink); color: var(--card); }
.tabs { display: flex; flex-wrap: wrap; gap: 0.4rem; margin-bottom: 0.75rem; }
.tabs button { max-width: 100%; }
.scroll { overflow-x: auto; }
table { min-width: min(100%, 40rem); border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.35rem 0.55rem; text-align: left; border-bottom: 1px solid var(--line); }
th { color: var(--muted); font-weight: 600; border-bottom-width: 2px; }
tr > :first-child { position: sticky; left: 0; padding-left: 0; background: var(--card); }
.number { text-align: right; }
td.number { white-space: nowrap; }
.figures { display: flex; flex-wrap: wrap; gap: 1.25rem 2rem; }
figure { flex: 1 1 calc(0.85 * var(--width)); min-width: 0; margin: 0; }
figure svg { display: block; width: 100%; height: auto; min-width: calc(0.8 * var(--width)); max-width: calc(1.35 * var(--width)); }
@media print { section { break-inside: avoid; } .waveforms button { display: none; } }
`;
