import type { Table } from "../src/view/index.js";
import { element, shorten } from "../src/waveforms/dom.js";
import { runColour } from "../src/waveforms/style.js";

export { element, shorten };

/** An element of index.html. */
export const byId = <Type extends HTMLElement = HTMLElement>(id: string): Type =>
  document.getElementById(id) as Type;

/** Strings become text nodes, so a name can never turn into markup. */
export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElementTagNameMap[Tag] {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, String(value));
  node.append(...children);
  return node;
}

/** Gives an element and all within it a run's colour, as `--run`. */
export function inColourOf<Node extends HTMLElement | SVGElement>(run: number, node: Node): Node {
  node.style.setProperty("--run", runColour(run));
  return node;
}

export const note = (text = ""): HTMLElement => element("p", { className: "note" }, text);

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export function showLines(target: HTMLElement, lines: readonly string[]): void {
  // A screen reader would announce the same lines again.
  if (target.textContent !== lines.join(""))
    target.replaceChildren(...lines.map((line) => element("p", {}, line)));
}

export function tableOf({ title, head, rows }: Table): HTMLElement {
  const row = (tag: "th" | "td", cells: string[]) =>
    element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  return element(
    "div",
    { className: "scroll", tabIndex: 0, role: "group", ariaLabel: title },
    element(
      "table",
      {},
      element("thead", {}, row("th", head)),
      element("tbody", {}, ...rows.map((cells) => row("td", cells))),
    ),
  );
}
