// What an inverter's scenarios may set, and how long they must hold it.
import { InputError } from "@fcsmpc/core-as";
import { type Condition, conditionsIn, type Disturbance, type Profile } from "../../model/conditions.js";
import type { Model } from "../../model/model.js";
import { JUDGED_CYCLES } from "./distortion.js";
import { windowCycles } from "./grid-code.js";
import { type Inverter, referenceName } from "./inverter.js";

/** The fewest cycles for which a scenario holds its inputs. */
const HOLD_CYCLES = 5;
/** The cycles after a step, of a current alone, of a link's loop, and of a phase-locked loop behind an impedance. */
const SETTLING_CYCLES = { current: 1, link: 3, grid: 4 };

/** A load may range up to none, so it is spread by its conductance. */
function byConductance(condition: Condition): Condition {
  const [low, high] = condition.range;
  return condition.name === "R"
    ? { ...condition, at: (share) => 1 / (1 / low + (1 / high - 1 / low) * share) }
    : condition;
}

/** A column that is left out stays nominal, and a magnet's EMF follows the frequency. */
function completed(
  { flux, link, nominal: { vin } }: Inverter,
  inputs: readonly (Condition | Disturbance)[],
  profile: Profile,
): Profile {
  const nominal = inputs.flatMap(({ name, nominal: value }) =>
    profile[name] ? [] : [[name, Array(profile.t.length).fill(value)]],
  );
  const whole: Profile = { ...profile, ...Object.fromEntries(nominal) };
  if (link?.regulated && Array.from(whole.vin).some((value) => value !== vin))
    throw new InputError(
      `a scenario cannot set the vin of a regulated link, which is held at ${vin} V. Step P or vg`,
    );
  return flux && !whole.vg
    ? { ...whole, vg: Array.from(whole.frequency ?? [], (hertz) => 2 * Math.PI * hertz * flux) }
    : whole;
}

function nominalSteps(inverter: Inverter): Record<string, number>[] {
  const [name, { nominal, ranges }] = [referenceName(inverter), inverter];
  const active = inverter.link?.regulated ? "P" : name;
  const rated = nominal[active] ?? 0;
  const [[least], [, ahead], [, lightest]] = [
    ranges[active] ?? [rated / 2],
    ranges[`${name}Q`] ?? [0, 0],
    ranges.R ?? [],
  ];
  const unloaded: Record<string, number> = lightest === undefined ? {} : { R: lightest };
  return [{}, { [active]: (least + rated) / 2, ...unloaded }, { [active]: least }, { [`${name}Q`]: ahead }];
}

type Scenarios = Pick<
  Model,
  | "conditions"
  | "disturbances"
  | "columns"
  | "completeProfile"
  | "nominalSteps"
  | "holdSteps"
  | "settlingSteps"
  | "steadySteps"
  | "slewSteps"
>;

export function scenariosOf(inverter: Inverter): Scenarios {
  const { period, nominal, ranges, grid, link, flux, spec } = inverter;
  const conditions = conditionsIn({ ranges, nominal: { ...nominal, gridInductance: grid?.inductance } }).map(
    byConductance,
  );
  const disturbances: Disturbance[] = grid
    ? [
        { name: "unbalance", nominal: grid.unbalance ?? 0 },
        { name: "phase", nominal: 0 },
      ]
    : [];
  const inputs = [...conditions, ...disturbances];
  const [slowest, fastest] = ranges.frequency ?? [nominal.frequency, nominal.frequency];
  const cycleSteps = (frequency: number): number => Math.round(1 / (frequency * period));
  const settling = SETTLING_CYCLES[grid ? "grid" : link?.regulated ? "link" : "current"];
  const judged = spec?.harmonics ? windowCycles(fastest) : JUDGED_CYCLES;
  return {
    conditions,
    disturbances,
    columns: [...inputs.map(({ name }) => name), ...(flux ? (["vg"] as const) : [])],
    completeProfile: (profile) => completed(inverter, inputs, profile),
    nominalSteps: () => nominalSteps(inverter),
    holdSteps: Math.max(HOLD_CYCLES, settling + judged + 2) * cycleSteps(nominal.frequency),
    settlingSteps: (isCold) => (settling + Number(isCold ?? false)) * cycleSteps(fastest),
    steadySteps: judged * (cycleSteps(slowest) + 1),
    slewSteps: () => 0,
  };
}
