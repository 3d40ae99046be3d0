import { createReadStream } from "node:fs";
import { InputError } from "@fcsmpc/expert";

const HEAD_BYTES = 65_536;
const MOST_CHARACTERS = 256_000_000;

/** Formats that we do not read, by their first bytes as Latin-1, each with its remedy. */
const OTHER_FORMATS: [starts: string[], message: string][] = [
  [["PK\x03\x04", "\xd0\xcf\x11\xe0"], "this is a workbook or an archive: save it as CSV"],
  [["\x1f\x8b"], "this file is compressed: unpack it first"],
  [["\xff\xfe\0\0", "\0\0\xfe\xff"], "this file is UTF-32: save it as UTF-8"],
  [
    ["MATLAB 5.0 MAT-file", "MATLAB 7.3 MAT-file"],
    'this is a MATLAB MAT-file: export it as text, with writetable(table(t, vin, io), "data.csv")',
  ],
  [["\x93NUMPY"], "this is a NumPy array: export it as text, with numpy.savetxt"],
  [["\x89HDF"], "this is an HDF5 file: export it as CSV from the program that wrote it"],
];

function refuseOtherFormats(head: Buffer): void {
  const text = head.toString("latin1", 0, 4096);
  const other = OTHER_FORMATS.find(([starts]) => starts.some((start) => text.startsWith(start)));
  if (other) throw new InputError(other[1]);
  // Its values may be text or binary, and LTspice writes its head in UTF-16.
  if (/^\W*Title:.*\nPlotname:.*\nNo\. Variables:/s.test(text.replaceAll("\0", "")))
    throw new InputError(
      'this is a SPICE raw file: export it as text, with "File > Export data as text" in LTspice, or "set wr_vecnames wr_singlescale" and "wrdata" in ngspice',
    );
}

function encodingOf(head: Buffer): string {
  refuseOtherFormats(head);
  const starts = (hex: string): boolean => head.toString("hex", 0, 4).startsWith(hex);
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
