import { basename } from "node:path";
import { type Episode, InputError } from "@fcsmpc/expert";
import { type Model, NO_LOAD } from "@fcsmpc/expert/internal";
import { Growing } from "./growing.js";
import { type Column, chosenColumns, typed } from "./picks.js";
import { readTable, type TableOptions } from "./read.js";

const TIME: Column = { name: "t", unit: "s", aliases: ["time", "x-axis"] };
const COLUMNS: Column[] = [
  TIME,
  { name: "vin", unit: "V" },
  { name: "R", unit: "Ω", aliases: ["Rload", "resistance"], optional: true },
  { name: "io", unit: "A", aliases: ["iload", "iout"], optional: true },
];
const POWER: Column = {
  name: "P",
  unit: "W",
  aliases: ["Pload", "Pout", "power", "load power"],
  optional: true,
};

const SET_POINT: Column = { name: "vref", unit: "V", aliases: ["setpoint", "set point"], optional: true };

export interface ProfileOptions extends TableOptions {
  duration?: number;
  interpolate?: boolean;
}

function requireForward(time: number, before = Number.NEGATIVE_INFINITY): void {
  if (time < before) throw new InputError(`time runs backwards, from ${before} s to ${time} s`);
}

/** The run starts at the first row, and by default ends at the last. `usualDuration` is for a table of one row. */
function episodeFrom(
  path: string,
  options: ProfileOptions,
  t: Float64Array,
  inputs: Record<string, Float64Array>,
  usualDuration: number,
): Episode {
  const [origin, last] = [t[0], t.length - 1];
  if (origin !== 0)
    options.onNote?.(`${path}: the run starts at the first row, so the file's ${origin} s is its 0 s`);
  // Rounding keeps the subtraction's error out of interpolated values.
  if (origin !== 0)
    for (let row = 0; row <= last; row++) t[row] = Math.round((t[row] - origin) * 1e13) / 1e13;
  const duration = options.duration ?? (t[last] > 0 ? t[last] : usualDuration);
  const lastRowChanges =
    last > 0 && Object.values(inputs).some((values) => values[last] !== values[last - 1]);
  if (duration < t[last])
    options.onNote?.(`${path}: the run ends at ${duration} s, before the file does at ${t[last]} s`);
  else if (duration === t[last] && lastRowChanges && !options.interpolate) {
    options.onNote?.(
      `${path}: the run ends at the last row, ${duration} s; pass a longer --duration for that row to take effect`,
    );
  }
  return {
    name: basename(path),
    duration,
    profile: { t, ...(inputs as { vin: Float64Array }), interpolate: options.interpolate },
  };
}

/** A table of t and any of an inverter's conditions. Those that it leaves out stay nominal. */
export async function readSetPoints(
  path: string,
  options: ProfileOptions,
  { conditions, disturbances = [] }: Model,
  usualDuration: number,
): Promise<Episode> {
  const inputsOfModel = [...conditions, ...disturbances.map(({ name }) => ({ name, unit: "" as const }))];
  const wanted = [TIME, ...inputsOfModel.map(({ name, unit }) => ({ name, unit, optional: true }))];
  const columns = wanted.map(() => new Growing(Float64Array));
  let found: string[] = [];
  await readTable(path, wanted, options, (names) => {
    const missing = conditions.flatMap(({ name }) => (names.includes(name) ? [] : name));
    if (names.length < 2)
      throw new InputError(
        `there is no column for any of ${missing.join(", ")}: name one, or pass --columns`,
      );
    if (missing.length > 0)
      options.onNote?.(`${path}: these have no column, and stay nominal: ${missing.join(", ")}`);
    found = [...names];
    let before: number | undefined;
    return (values) => {
      requireForward(values[0], before);
      before = values[0];
      for (let i = 0; i < names.length; i++) columns[i].push(values[i]);
    };
  });
  const inputs = Object.fromEntries(found.slice(1).map((name, i) => [name, columns[i + 1].values]));
  return episodeFrom(path, options, columns[0].values, inputs, usualDuration);
}

/** A table of t, vin and the load. `usual` has the duration for a table of one row, and the load for a table of one channel. With its `vref`, the set-point may be a column too. */
export async function readProfile(
  path: string,
  options: ProfileOptions,
  usual: { duration: number; R: number; P?: number; vref?: number },
): Promise<Episode> {
  // Beside another load, a column of power is mostly a measurement of that one.
  const all = [...COLUMNS, { ...POWER, yieldsTo: usual.P === undefined ? ["R", "io"] : ["io"] }];
  const setPoint = usual.vref === undefined ? [] : [SET_POINT];
  const chosen = chosenColumns(options.columns, [...all, ...setPoint]);
  const picksLoad = all.some(({ name, optional }) => optional && chosen.has(name));
  const wanted = all
    .filter(({ name, optional }) => !(optional && picksLoad) || chosen.has(name))
    .concat(setPoint);
  const nominal = [
    ...(usual.R < NO_LOAD || usual.P === undefined
      ? [{ name: "R", value: usual.R, unit: "Ω" as const }]
      : []),
    ...(usual.P === undefined ? [] : [{ name: "P", value: usual.P, unit: "W" as const }]),
  ];
  const columns: Growing<Float64Array>[] = [];
  let found: string[] = [];
  await readTable(path, wanted, options, (names, { hasOtherNumbers }) => {
    const hasLoad = names.slice(2).some((name) => name !== "vref");
    if (usual.vref !== undefined && !names.includes("vref"))
      options.onNote?.(`${path}: there is no column for vref, so it is the nominal ${usual.vref} V`);
    // Any other column of numbers may be the load, under a name that we do not know.
    if (!hasLoad && hasOtherNumbers)
      throw new InputError(
        `there is no column for the load, R, io or P. Name one, or pass --columns R=NAME, io=NAME or P=NAME, or ${nominal.map(({ name, value, unit }) => `${name}=${value}${typed(unit)}`)} for the nominal load`,
      );
    if (!hasLoad)
      options.onNote?.(
        `${path}: there is no column for the load, so it is the nominal ${nominal.map(({ value, unit }) => `${value} ${unit}`).join(" and ")}; --columns 'R=<number>ohm' sets another`,
      );
    if (names.includes("R") && names.includes("io"))
      throw new InputError("both R and io could be the load: pick one with --columns R=R or --columns io=io");
    const constants = hasLoad ? [] : nominal;
    found = [...names, ...constants.map(({ name }) => name)];
    columns.push(...found.map(() => new Growing(Float64Array)));
    let before = Number.NEGATIVE_INFINITY;
    return (values) => {
      requireForward(values[0], before);
      if (names[2] === "R" && values[2] < 1e-6)
        throw new InputError(`R must be at least 1 µΩ, not ${values[2]} Ω`);
      before = values[0];
      for (let i = 0; i < columns.length; i++)
        columns[i].push(i < names.length ? values[i] : constants[i - names.length].value);
    };
  });

  const { t, ...inputs } = Object.fromEntries(found.map((name, i) => [name, columns[i].values]));
  for (const name of ["io", "P"]) {
    const values = inputs[name];
    if (values?.every((value) => value <= 0) && values.some((value) => value < 0))
      options.onNote?.(
        `${path}: ${name} is never positive, so the load feeds the converter; --columns ${name}=-NAME turns its sign`,
      );
  }
  return episodeFrom(path, options, t, inputs, usual.duration);
}
