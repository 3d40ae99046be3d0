// Compiles the kernels, and writes them with their constants and memory layouts as TypeScript for the host.
import { mkdirSync, writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";
import { encode } from "./encode.js";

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

const BYTES = { i32: 4, u32: 4, usize: 4, f32: 4, i64: 8, f64: 8, v128: 16 };

/** src/memory-layout.ts works out the offsets again, by aligning each field to its size. */
function declarationOf([name, { size, fields }]) {
  let end = 0;
  for (const [offset, type] of Object.values(fields)) {
    if (offset !== BYTES[type] * Math.ceil(end / BYTES[type]))
      throw new Error(`${name} has a gap at ${offset}`);
    end = offset + BYTES[type];
  }
  if (end !== size) throw new Error(`${name} has a gap at its end`);
  const words = Object.entries(fields).flatMap(([field, [, type]], i, all) =>
    type === all[i - 1]?.[1][1] ? field : [type, field],
  );
  const names = Object.keys(fields).map((field) => `"${field}"`);
  return `export const ${name}: Layout<${names.join(" | ")}> = /* @__PURE__ */ layoutOf("${words.join(" ")}");\n`;
}

const FLAGS = "-O3 --converge --noAssert --enable simd --runtime stub --use abort= --initialMemory 1".split(
  " ",
);

async function compile(entry, ...flags) {
  let binary;
  // More flags may follow on the command line: --debug keeps the functions' names for a profiler.
  const { error, stderr } = await asc.main(
    [entry, "-o", "core.wasm", ...FLAGS, ...flags, ...process.argv.slice(2)],
    {
      transforms: [LayoutReader],
      writeFile: (_name, contents) => {
        binary = contents;
      },
    },
  );
  process.stderr.write(stderr.toString());
  if (error) process.exit(1);
  return binary;
}

const constantsOf = (binary) =>
  Object.fromEntries(
    Object.entries(new WebAssembly.Instance(new WebAssembly.Module(binary)).exports)
      .filter(([, entry]) => entry instanceof WebAssembly.Global)
      .map(([name, { value }]) => [name, value]),
  );

// A page ships only the modules that it uses.
const binaries = {
  controlWasm: await compile("assembly/index.ts"),
  networksWasm: await compile("assembly/networks.ts", "--use", "WITHOUT_SEARCHES=1"),
  trainingWasm: await compile("assembly/training/index.ts"),
};
const ofEach = Object.values(binaries).map(constantsOf);
const constants = Object.assign({}, ...ofEach, {
  HEAP_BASE: Math.max(...ofEach.map(({ HEAP_BASE }) => HEAP_BASE)),
});

mkdirSync("src/generated", { recursive: true });
writeFileSync(
  "src/generated/binaries.ts",
  Object.entries(binaries)
    .map(([name, binary]) => `export const ${name}: string = ${JSON.stringify(encode(binary))};\n`)
    .join(""),
);

// Each constant and each layout is an export of its own, so a bundle keeps only those that it uses.
writeFileSync(
  "src/generated/constants.ts",
  Object.entries(constants)
    .map(([name, value]) => `export const ${name}: number = ${value};\n`)
    .join(""),
);
writeFileSync(
  "src/generated/layouts.ts",
  `import { type Layout, layoutOf } from "../memory-layout.js";\n${Object.entries(layouts).map(declarationOf).join("")}`,
);
