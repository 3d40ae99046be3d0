/** Strings become text nodes, so a name can never turn into markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** For a drawing, which cannot wrap its text. */
export const shorten = (name: string, most = 10): string =>
  name.length > most ? `${name.slice(0, most - 1)}…` : name;
