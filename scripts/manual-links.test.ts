import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import { expect, test } from "vitest";
import { pages, proseOf, root } from "./manual.js";

const LINK = /\]\(([^)\s]+)[^)]*\)|\b(?:src|href)="([^"]+)"|^\[[^\]]+\]: +(\S+)/gm;

const linksOf = (page: string): string[] =>
  [
    ...proseOf(page)
      .replace(/`[^`\n]*`/g, "")
      .matchAll(LINK),
  ]
    .map(([, inline, attribute, reference]) => inline ?? attribute ?? reference)
    .filter((link) => !/^\w+:/.test(link));

/** As GitHub names them: a heading that repeats gets a number. */
function anchorsOf(page: string): string[] {
  const names = [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/\]\(.*?\)|[^\p{L}\p{N} _-]/gu, "")
      .replaceAll(" ", "-"),
  );
  return names.map((name, i) => {
    const earlier = names.slice(0, i).filter((other) => other === name).length;
    return earlier > 0 ? `${name}-${earlier}` : name;
  });
}

function follow(page: string, link: string): { file: string; anchor?: string } {
  const [path, anchor] = decodeURI(link).split("#");
  return { file: path ? posix.join(posix.dirname(page), path) : page, anchor };
}

test.each(pages)("each link in %s leads to a file, and to a heading if it names one", (page) => {
  const broken = linksOf(page).filter((link) => {
    const { file, anchor } = follow(page, link);
    return !existsSync(join(root, file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken).toEqual([]);
});
