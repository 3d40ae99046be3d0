// What `$_step` does around the decision: the model's blocks make the features from its inputs.
import type { Block } from "@fcsmpc/core-as";
import { type Firmware, hintsOf, modelOf } from "@fcsmpc/expert/internal";
import type { PolicyOrSearch } from "../../policy/policy.js";
import type { Dialect } from "./dialect.js";
import { clarke, gridObserver, oscillator, park, pll, rotor } from "./frames.js";
import { dq, fluxObserver, references } from "./machine.js";
import type { Field, Printed, Printer } from "./printer.js";
import { feedforward, pi, sharing } from "./regulators.js";
import { ramp, trip } from "./supervision.js";
import { indented, literalOf, range, TYPE_BYTES } from "./text.js";

const PRINTERS: { [Kind in Block["kind"]]: Printer<Kind> } = {
  feedforward,
  pi,
  sharing,
  clarke,
  park,
  oscillator,
  pll,
  gridObserver,
  rotor,
  ramp,
  trip,
  dq,
  fluxObserver,
  references,
};

export interface Step
  extends Firmware,
    Required<Pick<Printed, "prepare" | "advance" | "kept" | "helpers" | "constantBytes">> {
  /** What the header declares before the state. */
  declarations: string;
  /** The state's own fields, the statements that reset them, and the bytes of the whole state. */
  fields: string[];
  reset: string[];
  stateBytes: number;
  /** The functions that its blocks add for the firmware. */
  entries: NonNullable<Printed["entry"]>[];
  /** After the state. */
  parameters: string;
  /** An expression for each feature before the previous mode. */
  features: string[];
}

const declarationOf = ({ type, name, length, about }: Field): string =>
  `${type} ${name}${length ? `[${length}]` : ""}; /* ${about} */`;
const elementsOf = ({ name, length }: Field): string[] =>
  length ? range(length).map((i) => `${name}[${i}]`) : [name];

/** With the previous mode and the guard's count. Each field is aligned to its type, and the whole to the widest. */
function bytesOf(fields: readonly Field[]): number {
  const widest = Math.max(...fields.map(({ type }) => TYPE_BYTES[type]));
  const aligned = (bytes: number, to: number): number => to * Math.ceil(bytes / to);
  const own = fields.reduce(
    (sum, { type, length = 1 }) => aligned(sum, TYPE_BYTES[type]) + length * TYPE_BYTES[type],
    0,
  );
  return aligned(own + 8, widest);
}

export function stepOf({ converter, featureNames }: PolicyOrSearch, dialect: Dialect): Step {
  const { types, encode, unusable } = dialect;
  const [model, firmware] = [modelOf(converter), hintsOf(converter).firmware()];
  const { hasStruct } = firmware;
  const inputs = firmware.inputs.map(
    ({ name, signals, about }): Field => ({
      type: types.value,
      name,
      about,
      length: signals.length > 1 ? signals.length : undefined,
    }),
  );
  const given = inputs.map((input) =>
    elementsOf(input).map((element) => (hasStruct ? `in->${element}` : element)),
  );
  const signals = new Map(
    firmware.inputs.flatMap((input, i) => input.signals.map((name, k) => [name, given[i][k]])),
  );
  const read = (signal: string | number): string =>
    typeof signal === "number" ? literalOf(types.value)(encode(signal)) : (signals.get(signal) as string);

  const parts = model.blocks.map((block) => {
    const printed = (PRINTERS[block.kind] as Printer<Block["kind"]>)(block, { ...dialect, model, read });
    for (const [name, expression] of Object.entries(printed.signals)) signals.set(name, expression);
    return printed;
  });
  const all = (lines: "prepare" | "advance" | "about"): string[] =>
    parts.flatMap((part) => part[lines] ?? []);
  const last: Field[] = hasStruct
    ? [{ type: types.value, name: "z", length: featureNames.length, about: "the features of the last step" }]
    : [];
  // Blocks may share a field, as the trips do their latch.
  const fields = [
    ...new Map(
      [...parts.flatMap((part) => part.fields ?? []), ...last].map((field) => [field.name, field]),
    ).values(),
  ];
  const resetOf = (field: Field): string[] =>
    elementsOf(field).map((element, i) => `state->${element} = ${field.reset?.[i] ?? 0};`);
  const restart = [...fields.filter(({ lasts }) => !lasts).flatMap(resetOf), "state->previous_mode = 0;"];
  const features = model.features.map(({ name }) => read(name));
  // The decision checks each feature, but a block might hide a bad input that is none.
  const checks = given.flatMap((values) =>
    unusable && hasStruct ? `if (${values.map(unusable).join(" || ")}) return $_FAULT;` : [],
  );
  const struct = `/* One period's measurements and set-points. Phases come in the order a, b, c. */
#define $_PHASES 3
typedef struct {
${indented(inputs.map(declarationOf))}
} $_inputs;

`;
  return {
    ...firmware,
    about: [...firmware.about, ...all("about")],
    declarations: hasStruct ? struct : "",
    fields: fields.map((field) => declarationOf(field).replace(/ z\[\d+\]/, () => " z[$_FEATURES]")),
    reset: fields.flatMap(resetOf),
    entries: parts.flatMap(({ entry }) => entry ?? []),
    stateBytes: bytesOf(fields),
    parameters: hasStruct
      ? "const $_inputs *in"
      : inputs
          .map(({ type, name, length }) => (length ? `const ${type} ${name}[]` : `${type} ${name}`))
          .join(", "),
    constantBytes: parts.reduce((sum, { constantBytes = 0 }) => sum + constantBytes, 0),
    helpers: (hasStruct ? dialect.fractionHelpers : "") + parts.map(({ helpers = "" }) => helpers).join(""),
    prepare: [...checks, ...parts.flatMap((part) => part.checks?.(restart) ?? []), ...all("prepare")],
    features,
    advance: [
      ...all("advance"),
      ...last.flatMap(elementsOf).map((element) => `state->${element} = ${element};`),
    ],
    kept: hasStruct
      ? Object.fromEntries(model.features.map(({ name }, i) => [name, { after: `z[${i}]` }]))
      : Object.assign({}, ...parts.map(({ kept }) => kept)),
  };
}
