// Compiles the kernels, and writes the module with its constants and memory layouts as TypeScript for the host.
import { mkdirSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";

const layouts = {};

/** Reads the size and field offsets of every class in assembly/ from the compiler. */
class LayoutReader {
  afterCompile() {
    for (const type of this.program.instancesByName.values()) {
      if (type.nextMemoryOffset === undefined || !type.internalName.startsWith("assembly/")) continue;
      const fields = [...type.members.values()]
        .map((member) => member.instance)
        .filter((field) => field?.isField)
        .map((field) => [
          field.name,
          [field.memoryOffset, field.type.isReference ? "usize" : `${field.type}`],
        ]);
      layouts[type.name] = { size: type.nextMemoryOffset, fields: Object.fromEntries(fields) };
    }
  }
}

let binary;
const flags = "-O3 --converge --noAssert --enable simd --runtime stub --use abort= --initialMemory 1".split(
  " ",
);
// More flags may follow on the command line: --debug keeps the functions' names for a profiler.
const { error, stderr } = await asc.main(
  ["assembly/index.ts", "-o", "core.wasm", ...flags, ...process.argv.slice(2)],
  {
    transforms: [LayoutReader],
    writeFile: (_name, contents) => {
      binary = contents;
    },
  },
);
process.stderr.write(stderr.toString());
if (error) process.exit(1);

// Hexadecimal keeps the bytes aligned, so it compresses better than base64.
const hex = Buffer.from(binary).toString("hex");
const constants = Object.fromEntries(
  Object.entries(new WebAssembly.Instance(new WebAssembly.Module(binary)).exports)
    .filter(([, entry]) => entry instanceof WebAssembly.Global)
    .map(([name, { value }]) => [name, value]),
);
mkdirSync("src/generated", { recursive: true });
writeFileSync("src/generated/wasm.ts", `export const wasmHex: string = "${hex}";\n`);
writeFileSync(
  "src/generated/layouts.ts",
  `export const layouts = ${JSON.stringify(layouts)} as const;\nexport const constants = ${JSON.stringify(constants)} as const;\n`,
);
