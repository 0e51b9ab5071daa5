import { readFileSync } from 'node:fs';
import type { ChartPage, WalkPage } from './model.js';

const STYLE = `
body { font: 15px/1.45 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 1180px; margin: 0 auto; padding: 16px; }
h1 { font-size: 1.4em; margin: 0.3em 0; overflow-wrap: anywhere; }
h2 { font-size: 1em; margin: 0; overflow-wrap: anywhere; }
p { margin: 0.3em 0; overflow-wrap: anywhere; }
code { display: block; background: #f3f3f3; padding: 8px; margin: 10px 0; overflow-wrap: anywhere; }
button { font: inherit; padding: 2px 10px; border: 1px solid #999; border-radius: 4px; background: #fff; cursor: pointer; white-space: nowrap; }
.note { color: #555; font-size: 0.9em; }
.tiles { display: flex; flex-wrap: wrap; gap: 8px 32px; margin: 16px 0; }
.tiles b { display: block; font-size: 1.4em; }
.grid { display: grid; gap: 28px; grid-template-columns: repeat(auto-fit, minmax(min(100%, 460px), 1fr)); margin: 20px 0; }
.grid.small { display: flex; flex-wrap: wrap; }
.grid.small > * { flex: 1 1 auto; min-width: min(100%, 200px); }
.grid > * { min-width: 0; margin: 0; }
figcaption { display: flex; justify-content: space-between; align-items: start; gap: 8px; }
.scroll { overflow-x: auto; background: linear-gradient(to left, #fff 30px, #fff0) right / 60px 100% no-repeat local,
  linear-gradient(to left, #0005, #0000) right / 16px 100% no-repeat scroll; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 8px; text-align: right; border-bottom: 1px solid #ddd; white-space: pre; }
.text { text-align: left; }
th { white-space: pre-line; vertical-align: bottom; }
.scroll + .scroll { margin-top: 12px; }
.tight th, .tight .text { white-space: pre-line; overflow-wrap: anywhere; }
@media (max-width: 500px) { table { font-size: 12px; } .frame-grid { font-size: 14px; } th, td { padding: 2px 4px; } }
@media screen and (max-width: 500px), screen and (pointer: coarse) {
  a, button, select, input, summary { box-sizing: border-box; min-height: 44px; align-content: center; }
}
.changed { background: #fff1b8; font-weight: 600; }
.controls { display: flex; flex-wrap: wrap; gap: 8px; align-items: center; margin: 12px 0; }
.controls input { flex: 1; min-width: 120px; }
[aria-disabled=true] { color: #888; border-color: #ccc; cursor: default; }
.stepper { position: sticky; top: 0; z-index: 2; background: #fff; padding: 6px 0; }
.frame-grid { border-collapse: separate; border-spacing: 0; margin-top: 4px; }
.frame-grid th, .frame-grid td { text-align: center; min-width: 1.15em; padding: 2px 3px; border: 0; white-space: pre; }
.frame-grid [scope=row] { position: sticky; left: 0; background: #fff; text-align: left; font-weight: 400; color: #555; }
.frame-grid .held { border: 1px solid #ccc; }
.frame-grid .fault { background: #ffd2a8; font-weight: 700; }
.frame-grid .hit { background: #d6ebf8; }
.frame-grid .window { box-shadow: inset 0 -4px #0072b2; }
.frame-grid .now { background: #0072b2; color: #fff; }
#sentence { font-size: 1.1em; min-height: 3em; margin-top: 12px; }
`;

const PLAYGROUND_STYLE = `
.form { display: flex; flex-wrap: wrap; gap: 4px 12px; margin: 8px 0; }
.form label { display: flex; flex-direction: column; flex: 1 1 130px; min-width: 0; }
.form .refs { flex: 6 1 340px; }
.form .policies, .form .table { flex: 2 1 240px; }
select, textarea, .form input { font: inherit; padding: 4px; border: 1px solid #888; border-radius: 4px; background: #fff; }
.examples { gap: 0 18px; }
summary { cursor: pointer; padding: 3px 0; }
#problem:not(:empty) { border-left: 4px solid #d55e00; background: #fff3ea; padding: 8px; }
.grids { display: flex; flex-wrap: wrap; gap: 16px 20px; font-size: 0.9em; }
.grids > * { max-width: 100%; }
.cue { font-size: 13px; }
.part { font-size: 1.2em; font-weight: 700; margin-top: 20px; padding-top: 12px; border-top: 1px solid #ccc; }
.part select { max-width: 100%; }
label.part { display: block; }
#sentence { min-height: 1.5em; }
.fields { display: flex; flex-wrap: wrap; gap: 4px; margin-top: 4px; }
.fields div { display: flex; flex-direction: column; align-items: center; border: 1px solid #999; padding: 4px 6px; }
.fields div:last-child { background: #f3f3f3; }
.fields samp { overflow-wrap: anywhere; }
.curve { width: 100%; max-width: 480px; }
.sheet { max-width: 720px; }
.sheet section { margin-top: 10px; break-inside: avoid; }
.sheet table { width: 100%; }
.given section { margin-bottom: 10px; }
.sheet th, .sheet td { border: 1px solid #888; text-align: center; min-width: 1.6em; padding: 1px 2px; white-space: pre; }
.sheet .text { width: 1%; text-align: left; padding: 1px 6px; }
@page { margin: 14mm; }
@media print {
  body { font-size: 12px; line-height: 1.2; padding: 0; }
  .sheet .controls { display: none; }
  .scroll { overflow: visible; background: none; }
}
`;

/** One file that loads nothing. Users' text exists only in the JSON, and the script shows that only as text. */
function documentOf(scriptName: string, style: string, page: object): string {
  const script = readFileSync(new URL(`page-${scriptName}.js`, import.meta.url), 'utf8');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,">
<title>mmulab</title>
<style>${style}</style>
<body>
<noscript>This page draws itself with JavaScript.</noscript>
<script type="application/json" id="data">${JSON.stringify(page).replaceAll('<', '\\u003c')}</script>
<script>${script.replaceAll('</script', '<\\/script')}</script>
</body>
</html>
`;
}

export function renderDocument(page: ChartPage | WalkPage): string {
  return documentOf('steps' in page ? 'walk' : 'charts', STYLE, page);
}

export function renderPlayground(): string {
  return documentOf('playground', STYLE + PLAYGROUND_STYLE, {});
}
