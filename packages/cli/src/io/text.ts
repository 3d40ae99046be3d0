import { createReadStream } from "node:fs";
import { InputError } from "@fcsmpc/expert";

const HEAD_BYTES = 65_536;
const MOST_CHARACTERS = 256_000_000;

function encodingOf(head: Buffer): string {
  const starts = (hex: string): boolean => head.toString("hex", 0, 4).startsWith(hex);
  if (starts("504b0304") || starts("d0cf11e0"))
    throw new InputError("this is a workbook or an archive: save it as CSV");
  if (starts("1f8b")) throw new InputError("this file is compressed: unpack it first");
  if (starts("fffe0000") || starts("0000feff")) throw new InputError("this file is UTF-32: save it as UTF-8");
  // Without a byte-order mark, as LTspice writes it, UTF-16 shows by its zero bytes.
  if (starts("fffe") || (head[0] !== 0 && head[1] === 0)) return "utf-16le";
  if (starts("feff") || (head[0] === 0 && head[1] !== 0)) return "utf-16be";
  if (head.includes(0)) throw new InputError("this is not a text file");
  try {
    new TextDecoder("utf-8", { fatal: true }).decode(head, { stream: head.length >= HEAD_BYTES });
    return "utf-8";
  } catch {
    return "windows-1252";
  }
}

/** A file's text in pieces, whatever its encoding. The first piece is at least 32 kB, or the whole. "-" is stdin. */
export async function* streamText(path: string): AsyncGenerator<string> {
  let head = Buffer.alloc(0);
  let decoder: TextDecoder | undefined;
  for await (const bytes of path === "-" ? process.stdin : createReadStream(path)) {
    if (decoder) yield decoder.decode(bytes, { stream: true });
    else head = Buffer.concat([head, bytes]);
    if (decoder || head.length < HEAD_BYTES) continue;
    decoder = new TextDecoder(encodingOf(head));
    yield decoder.decode(head, { stream: true });
  }
  yield decoder ? decoder.decode() : new TextDecoder(encodingOf(head)).decode(head);
}

export async function readText(path: string): Promise<string> {
  let text = "";
  for await (const piece of streamText(path)) {
    text += piece;
    if (text.length > MOST_CHARACTERS) throw new InputError("this file is larger than the limit of 256 MB");
  }
  return text;
}
