import type { Interval } from "@fcsmpc/core-as";
import type { ConditionName } from "../../model/conditions.js";
import type { Hardware } from "../../model/hardware.js";
import type { Spec } from "../../spec/spec.js";

/** A space vector: an inductor's current, a capacitor's voltage or a flux. */
export interface VectorState {
  readonly name: string;
  readonly unit: "A" | "V" | "Wb";
  /** What multiplies its derivative, as in "Lc". */
  readonly storage: string;
  /** Storage × derivative, as in "v - Rc*ic - vc". `v` is the bridge's voltage, `vg` a source and `io` a load's current. */
  readonly equation: string;
}

/** The expert that suits a design. */
export interface ExpertDefaults {
  readonly search: "beam" | "exact";
  readonly prediction: "euler" | "exact";
  readonly horizon: number;
  readonly switchingWeight: number;
}

/** The capacitors of the DC link. */
export interface Link {
  /** Of each of a three-level bridge's two capacitors, whose midpoint then floats. For two levels, of the whole link. */
  readonly capacitance: number;
  /** Whether no source holds vin. A load then draws `P` from it, and a voltage loop makes iref. */
  readonly regulated?: boolean;
}

/** What lies behind the sensor of `vg`. `harmonics` by order, and `unbalance`, are shares of the source's fundamental. */
export interface Grid {
  readonly inductance: number;
  readonly resistance: number;
  readonly harmonics?: Readonly<Record<number, number>>;
  readonly unbalance?: number;
}

/** A three-phase inverter or drive, and the design of its control. All quantities are in SI units. */
export interface Inverter {
  readonly name: string;
  /** Its modes follow from this. */
  readonly bridge: "two-level" | "three-level";
  /** The control period Ts. */
  readonly period: number;
  /** The nominal inductances, capacitances and resistances. Each has the tolerance `ranges.components`. */
  readonly components: Readonly<Record<string, number>>;
  /** Numbers that have no tolerance, and expressions that the equations share. Each may use those before it. */
  readonly parameters?: Readonly<Record<string, number | string>>;
  readonly states: readonly VectorState[];
  /** The state that follows the reference: `iref` if it is a current, and `vref` if it is a voltage. */
  readonly output: string;
  /** A permanent magnet's flux, in Vs. The source `vg` is then the EMF, 2π × frequency × flux. */
  readonly flux?: number;
  readonly link?: Link;
  readonly grid?: Grid;
  /** The gains of a regulated link's loop, in A/V and A/(V·s). */
  readonly outerLoop?: { readonly kp: number; readonly ki: number };
  /** `iref` or `vref` lies along the source, and `irefQ` or `vrefQ` a quarter of a cycle ahead of it. */
  readonly nominal: { readonly [Name in ConditionName]?: number } & {
    readonly vin: number;
    readonly frequency: number;
  };
  /** What scenarios and training draw from. Left out is the nominal value. `components` is the largest relative error. */
  readonly ranges: { readonly [Name in ConditionName]?: Interval } & { readonly components: number };
  /** The stage cost is Σ weight·|state − target|², by the state's name. Left out is zero. */
  readonly weights: Readonly<Record<string, number>>;
  /** The safe interval of each phase of the bridge's `current`, and of any other current by its name. */
  readonly limits: { readonly current: Interval; readonly [state: string]: Interval };
  readonly expertDefaults: ExpertDefaults;
  readonly hardware?: Hardware;
  readonly spec?: Spec;
}

export const outputOf = ({ states, output }: Pick<Inverter, "states" | "output">): number =>
  states.findIndex(({ name }) => name === output);

export const referenceName = (inverter: Pick<Inverter, "states" | "output">): "iref" | "vref" =>
  inverter.states[outputOf(inverter)].unit === "V" ? "vref" : "iref";

/** The greatest amplitude of the reference along its own axis: the rated current or voltage. */
export function ratedReference(inverter: Inverter): number {
  const { nominal, ranges, link } = inverter;
  const largest = (key: ConditionName): number =>
    Math.max(...[nominal[key] ?? 0, ...(ranges[key] ?? [])].map(Math.abs));
  const name = referenceName(inverter);
  return Math.max(
    link?.regulated ? largest("P") / (1.5 * (nominal.vg ?? 0)) : largest(name),
    largest(`${name}Q`),
  );
}

/** The name of a floating midpoint's state, and that of the link's capacitance among the components. */
export const [MIDPOINT, LINK] = ["vn", "link"];

/** Of each capacitor. Both have the same error, which leaves the midpoint no resting place of its own. */
export const linkCapacitance = ({ link }: Inverter, scale?: Readonly<Record<string, number>>): number =>
  (link?.capacitance ?? 0) * (scale?.[LINK] ?? 1);

export const floats = ({ bridge, link }: Pick<Inverter, "bridge" | "link">): boolean =>
  bridge === "three-level" && link !== undefined;

/** The vectors, and then any midpoint. */
export const statesOf = (inverter: Inverter): { name: string; unit: string }[] => [
  ...inverter.states,
  ...(floats(inverter) ? [{ name: MIDPOINT, unit: "V" }] : []),
];

/** Whether it has a link, a grid or a limit that belongs to one of these. */
export const isInstalled = ({ link, grid, spec = {} }: Inverter): boolean =>
  Boolean(link ?? grid ?? spec.harmonics ?? spec.balance ?? spec.band ?? spec.meanError ?? spec.excursion);

/** A component's first letter gives its unit. */
export const componentUnit = (name: string): "H" | "F" | "Ω" | undefined =>
  (({ L: "H", C: "F", R: "Ω" }) as const)[name[0]?.toUpperCase() as "L" | "C" | "R"];
