import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import type { Browser, BrowserContextOptions, Page } from "playwright-core";
import sirv from "sirv";
import { afterAll, beforeAll, expect, onTestFinished } from "vitest";
import { launchChromium } from "./chromium.js";

const SUBPATH = "/some/where/";

/** Serves the built page as a plain static host would, under a subpath. Gives a way to open it. */
export function site() {
  const files = sirv(fileURLToPath(new URL("../../dist/page", import.meta.url)), { dev: true });
  const server = createServer((request, response) => {
    if (!request.url?.startsWith(SUBPATH)) return response.writeHead(404).end();
    request.url = request.url.slice(SUBPATH.length - 1);
    files(request, response);
  });
  let browser: Browser;
  beforeAll(async () => {
    await once(server.listen(0, "127.0.0.1"), "listening");
    browser = await launchChromium();
  });
  afterAll(async () => {
    await browser?.close();
    server.close();
  });

  /** The test fails if the page writes to the console, throws, or asks for anything but its own files. */
  return async (options: BrowserContextOptions = {}, before?: () => void): Promise<Page> => {
    const home = `http://127.0.0.1:${(server.address() as AddressInfo).port}${SUBPATH}`;
    const context = await browser.newContext({ viewport: { width: 1300, height: 900 }, ...options });
    const faults: string[] = [];
    context.on("console", (message) => faults.push(message.text()));
    context.on("weberror", (error) => faults.push(String(error.error())));
    context.on("request", (request) => request.url().startsWith(home) || faults.push(request.url()));
    context.on("response", (response) => response.ok() || faults.push(response.url()));
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    const page = await context.newPage();
    if (before) await page.addInitScript(before);
    await page.goto(home);
    if (!before) await drawn(page);
    return page;
  };
}

export const drawn = (page: Page) =>
  page.locator("#scope[aria-busy=false] ~ #decisions[aria-busy=false]").waitFor();

export const judged = (page: Page) => page.locator("#verdict:not([data-state=busy])").waitFor();

export const textOf = (page: Page, selector: string) => page.locator(selector).innerText();

export async function downloaded(page: Page, button: string): Promise<string> {
  await drawn(page);
  const [file] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name: button }).click(),
  ]);
  return readFileSync(await file.path(), "utf8");
}

/** Drops a file on the page, and waits until the page names it, as loaded or as refused. */
export async function drop(page: Page, name: string, text: string): Promise<void> {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("header", "drop", { dataTransfer });
  await page.locator("#subject, #file-fault", { hasText: name }).waitFor();
  await drawn(page);
}
