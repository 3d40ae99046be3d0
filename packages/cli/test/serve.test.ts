import { once } from "node:events";
import { get } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { workspace } from "./support.js";

const { fcsmpc, start } = workspace();

async function serve() {
  const child = start("serve --port 0");
  onTestFinished(() => void child.kill());
  const [line] = await once(child.stdout, "data");
  return { child, url: new URL(String(line)) };
}

/** Sends a path as it is written, which fetch would tidy first. */
async function statusOf({ hostname, port }: URL, path: string): Promise<number> {
  const [response] = await once(get({ hostname, port, path }), "response");
  return response.resume().statusCode;
}

test("serves the page's own files on loopback, and stops cleanly on Ctrl-C", async () => {
  const { child, url } = await serve();
  expect(url.hostname).toBe("127.0.0.1");
  const html = await (await fetch(url)).text();
  const script = await fetch(new URL(html.match(/src="(\.\/[^"]+\.js)"/)?.[1] ?? "missing", url));
  expect(script.headers.get("content-type")).toContain("javascript");
  for (const path of [
    "/../index.js",
    "/%2e%2e/index.js",
    "/..%2f..%2fpackage.json",
    "/assets/",
    "/%00",
    "/%",
  ])
    expect(await statusOf(url, path), path).toBe(404);
  child.kill("SIGINT");
  expect(await once(child, "exit")).toEqual([0, null]);
});

test("answers any range with the whole file", async () => {
  const { url } = await serve();
  const whole = await (await fetch(url)).text();
  for (const range of ["bytes=9-2", "bytes=-5", "bytes=0-1,5-3", "lines"]) {
    const response = await fetch(url, { headers: { range } });
    expect([response.status, await response.text()], range).toEqual([200, whole]);
  }
});

test("says what to do when the port is taken", async () => {
  const { url } = await serve();
  const { code, stdout, stderr } = await fcsmpc(`serve --no-open --port ${url.port}`);
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(new RegExp(`^error: port ${url.port} is taken.*--port 0`));
});
