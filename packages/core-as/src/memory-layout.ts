// Where the fields of a class in assembly/ lie in memory.

const BYTES = { i32: 4, u32: 4, usize: 4, f32: 4, i64: 8, f64: 8, v128: 16 };
type FieldType = keyof typeof BYTES;

export interface Layout<Name extends string = string> {
  readonly size: number;
  readonly fields: Readonly<Record<Name, readonly [offset: number, type: FieldType]>>;
}

/** From the fields' names in their order, each run of them after its type: "i32 kind f64 cos sin". */
export function layoutOf<Name extends string>(text: string): Layout<Name> {
  const fields: Record<string, [number, FieldType]> = {};
  let [size, type]: [number, FieldType] = [0, "i32"];
  for (const word of text.split(" ")) {
    if (Object.hasOwn(BYTES, word)) type = word as FieldType;
    else {
      fields[word] = [BYTES[type] * Math.ceil(size / BYTES[type]), type];
      size = fields[word][0] + BYTES[type];
    }
  }
  return { size, fields } as Layout;
}
