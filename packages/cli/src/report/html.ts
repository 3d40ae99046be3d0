import { numericColumns, type Table } from "@fcsmpc/bench/view";
import { STYLE } from "./style.js";

/** Markup that is safe to insert as it is. Make it with `html`; use the constructor on trusted text only. */
export class Html {
  constructor(readonly markup: string) {}
}

export type Content = Html | string | number | undefined | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(render).join("");
  return String(content ?? "").replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** Escapes every value but `Html`, for use as text or in a quoted attribute. */
export const html = (parts: TemplateStringsArray, ...values: Content[]): Html =>
  new Html(parts.reduce((markup, part, index) => markup + render(values[index - 1]) + part));

/** Entities mean nothing inside a script element, so "<" gets JSON's own escape. */
export const jsonScript = (value: unknown): Html =>
  html`<script type="application/json">${new Html(JSON.stringify(value).replaceAll("<", "\\u003c"))}</script>`;

export const note = (text: string | undefined): Html => (text ? html`<p class="note">${text}</p>` : html``);

export const section = (title: string, ...content: Content[]): Html =>
  html`<section><h2>${title}</h2>${content}</section>\n`;

/** A section with a table. */
export function table(content: Table): Html {
  const { title, note: text, head, rows } = content;
  const kinds = numericColumns(content).map((isNumeric) => (isNumeric ? "number" : "text"));
  const heads = head.map((cell, column) => html`<th scope="col" class="${kinds[column]}">${cell}</th>`);
  const body = rows.map(
    (row) => html`<tr>${row.map((cell, column) => html`<td class="${kinds[column]}">${cell}</td>`)}</tr>\n`,
  );
  return section(
    title,
    html`<div class="scroll"><table><thead><tr>${heads}</tr></thead><tbody>${body}</tbody></table></div>`,
    note(text),
  );
}

/** Lays out SVG strings from figure.ts side by side, or one under another on a narrow screen. One with a name can be saved. */
export function figures(...items: { svg: string; caption: string; name?: string }[]): Html {
  const each = items.map(({ svg, caption, name }) => {
    const link =
      name &&
      html` <a download="${name}.svg" href="data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}">Save as SVG</a>`;
    const width = /<svg[^>]* width="([\d.]+)"/.exec(svg)?.[1];
    return html`<figure style="--width:${width}px"><div class="scroll">${new Html(svg)}</div><figcaption>${caption}${link}</figcaption></figure>`;
  });
  return html`<div class="figures">${each}</div>`;
}

export interface Heading {
  title: string;
  facts?: readonly (readonly [label: string, value: string])[];
  warnings?: readonly string[];
}

/** A whole document. Its content security policy lets it load nothing from anywhere. */
export function page({ title, facts = [], warnings = [] }: Heading, ...content: Content[]): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>${title}</title>
<style>${new Html(STYLE)}</style>
</head>
<body><main>
<h1>${title}</h1>
${warnings.map((warning) => html`<p class="warning"><b>Warning:</b> ${warning}</p>`)}
<dl>${facts.map(([label, value]) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>
${content}</main></body>
</html>
`.markup;
}
