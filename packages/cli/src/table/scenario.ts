import { basename } from "node:path";
import { type Episode, InputError } from "@fcsmpc/expert";
import { Growing } from "./growing.js";
import { type Column, chosenColumns } from "./picks.js";
import { readTable, type TableOptions } from "./read.js";

const COLUMNS: Column[] = [
  { name: "t", unit: "s", aliases: ["time", "x-axis"] },
  { name: "vin", unit: "V" },
  { name: "R", unit: "Ω", aliases: ["Rload", "resistance"], optional: true },
  { name: "io", unit: "A", aliases: ["iload", "iout"], optional: true },
];

export interface ProfileOptions extends TableOptions {
  duration?: number;
  interpolate?: boolean;
}

/**
 * A table of t, vin and R or io. The run starts at its first row, and by default ends at its last.
 * `usual` has the duration for a table of one row, and the load for a table of one channel.
 */
export async function readProfile(
  path: string,
  options: ProfileOptions,
  usual: { duration: number; R: number },
): Promise<Episode> {
  const chosen = chosenColumns(options.columns, COLUMNS);
  const picksLoad = chosen.has("R") || chosen.has("io");
  const wanted = COLUMNS.filter(({ name, optional }) => !(optional && picksLoad) || chosen.has(name));
  const columns = [0, 1, 2].map(() => new Growing(Float64Array));
  let load = "";
  await readTable(path, wanted, options, (names, { hasOtherNumbers }) => {
    const hasLoad = names.length > 2;
    // Any other column of numbers may be the load, under a name that we do not know.
    if (!hasLoad && hasOtherNumbers)
      throw new InputError(
        `there is no column for the load, R or io. Name one, or pass --columns R=NAME or io=NAME, or R=${usual.R}ohm for the nominal load`,
      );
    if (!hasLoad)
      options.onNote?.(
        `${path}: there is no column for the load, so it is the nominal ${usual.R} Ω; --columns 'R=<number>ohm' sets another`,
      );
    if (names.length > 3)
      throw new InputError("both R and io could be the load: pick one with --columns R=R or --columns io=io");
    load = names[2] ?? "R";
    let before = Number.NEGATIVE_INFINITY;
    return (values) => {
      if (values[0] < before) throw new InputError(`time runs backwards, from ${before} s to ${values[0]} s`);
      if (hasLoad && load === "R" && values[2] < 1e-6)
        throw new InputError(`R must be at least 1 µΩ, not ${values[2]} Ω`);
      before = values[0];
      columns[0].push(values[0]);
      columns[1].push(values[1]);
      columns[2].push(hasLoad ? values[2] : usual.R);
    };
  });

  const [t, vin, loads] = columns.map(({ values }) => values);
  const [origin, last] = [t[0], t.length - 1];
  if (origin !== 0)
    options.onNote?.(`${path}: the run starts at the first row, so the file's ${origin} s is its 0 s`);
  // Rounding keeps the subtraction's error out of interpolated values.
  if (origin !== 0)
    for (let row = 0; row <= last; row++) t[row] = Math.round((t[row] - origin) * 1e13) / 1e13;
  if (load === "io" && loads.every((current) => current <= 0) && loads.some((current) => current < 0))
    options.onNote?.(
      `${path}: io is never positive, so the load feeds the converter; --columns io=-NAME turns its sign`,
    );
  const duration = options.duration ?? (t[last] > 0 ? t[last] : usual.duration);
  const lastRowChanges = last > 0 && (vin[last] !== vin[last - 1] || loads[last] !== loads[last - 1]);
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
    profile: { t, vin, [load]: loads, interpolate: options.interpolate },
  };
}
