import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { InputError } from "@fcsmpc/expert";
import open from "open";
import sirv from "sirv";
import { note, print } from "../io/terminal.js";

export interface ServeFlags {
  port: number;
  open: boolean;
}

const LOOPBACK = "127.0.0.1";
const PORT_FAULTS: Record<string, string> = {
  EADDRINUSE: "is taken: stop the program that holds it, or pick another",
  EACCES: "is not open to this user: pick another",
};

async function listen(server: Server, port: number): Promise<string> {
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (cause) {
    const fault = PORT_FAULTS[(cause as NodeJS.ErrnoException).code ?? ""];
    if (!fault) throw cause;
    throw new InputError(`port ${port} ${fault} with --port N (--port 0 finds a free one)`, { cause });
  }
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
}

export async function run(flags: ServeFlags): Promise<void> {
  const index = fileURLToPath(import.meta.resolve("@fcsmpc/bench/page/index.html"));
  if (!existsSync(index)) throw new Error("the page is not built: run npm run build");
  // `dev` looks at the folder on each request, so that a rebuild or an upgrade cannot break a running server.
  const files = sirv(dirname(index), { dev: true, etag: true });
  const server = createServer((request, response) => {
    // sirv throws on a backward range, and misreads others. The page needs none, and HTTP lets a server ignore them.
    delete request.headers.range;
    files(request, response);
  });
  const url = await listen(server, flags.port);
  const stopped = new Promise((resolve) => process.once("SIGINT", resolve).once("SIGTERM", resolve));
  print(`${url}\n`);
  note("Ctrl-C stops the server");
  if (flags.open && process.stdout.isTTY)
    open(url).catch(() => note("no browser could be started: open the address above in one"));

  await stopped;
  server.close();
  server.closeAllConnections();
}
