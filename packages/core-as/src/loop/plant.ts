import { InputError, LIMITS, requireFinite, requireInteger, requireLength } from "../checks.js";
import type { Core } from "../core.js";
import * as constants from "../generated/constants.js";
import * as layouts from "../generated/layouts.js";
import type { Rates } from "../model.js";
import { type Layout, placesOf } from "./layout.js";
import type { LoadedModulator } from "./modulator.js";
import type { Signals } from "./signals.js";

/** What happens within a period. assembly/plant/events.ts documents the tables. */
export interface Events {
  /** When each comes, as rising shares of the period. */
  times: readonly number[];
  /** Indexed [leg][measured state]. */
  currents: readonly (readonly number[])[];
  topologies: readonly number[];
  losses?: readonly number[];
}

/** Where a topology ends by itself: a sum of the plant's terms turns negative, as a diode's current would. */
export interface Exit {
  watch: readonly number[];
  /** The topology that follows. */
  topology: number;
  /** If that holds the sum at zero: how far each state moves, for each unit of the sum, to make it so. It must then be a later topology, and else an earlier one. */
  jumps?: readonly number[];
}

/** What lies behind the sensor of a rotating source. assembly/plant/grid.ts documents the fields. */
export interface Grid extends Record<"resistance" | "filter" | "series", number> {
  /** The first state of its current. */
  current: number;
  harmonics: readonly number[];
}

/**
 * The true circuit. Its first topologies are those of the modes, and its first states those that are measured.
 * The terms of each row are all its states, those of a rotating source, vin, and each load's current.
 */
export interface Plant {
  /** Indexed [topology][state][term]: the rate at which a state changes, per control period. */
  rates: Rates;
  /** Indexed [topology][term]: the current drawn from vin. */
  sourceCurrent: readonly (readonly number[])[];
  /** Indexed [topology][output][term]: each output at its terminals. */
  outputs: Rates;
  /** How far each state jumps for each volt that vin steps. */
  jumps: readonly number[];
  /** Where the states start that no sensor reaches. */
  hidden?: readonly number[];
  /** Indexed [topology][measured state][term], in one list: what lies between a state and its terminals. */
  drops?: readonly number[];
  /** The hidden state that is vin, if one is. The term of vin is then the current that a load draws from it. */
  link?: number;
  grid?: Grid;
  events?: Events;
  /** A list for each topology. */
  exits?: readonly (readonly Exit[])[];
}

export interface LoadedPlant {
  /** The fields of these names in a Rollout. */
  parts: Record<"plant" | "terminals" | "events", number>;
  /** The address of its Grid, or 0. */
  grid: number;
  /** The kernels of its closed loop: under a controller, under a modulator, and the two halves of a period. */
  loop: [
    "run" | "runDrive",
    "runModulated" | "runFieldOriented",
    "observe" | "observeDrive",
    "apply" | "applyToDrive",
  ];
  /** If it has a modulator of its own kind. */
  loadModulator?(core: Core, signals: Signals, modulator: never, layout: Layout): LoadedModulator;
  /** What sensors can measure: each feature's index, the address of its true value, and its name if that is another. */
  measurable: [feature: number, address: number, name?: string][];
  /** The length of its vector, the number of matrices that it may step with, and the size of one. */
  sizes: Record<"columns" | "steps" | "matrixBytes", number>;
  /** The present states, and the vin under which they stand. */
  now(): { state: number[]; vin: number };
}

const MOST = { legs: 6, events: 3, topologies: 3 ** 6 };

function loadTable(core: Core, name: string, values: readonly number[] | undefined, length: number): number {
  if (!values) return 0;
  requireLength(name, values, length);
  requireFinite(name, values);
  return core.copy(new Float64Array(values));
}

function loadExits(core: Core, { exits, rates }: Plant, states: number): number {
  if (!exits) return 0;
  requireLength("the plant's exits", exits, rates.length);
  const loadList = (list: readonly Exit[], from: number): number =>
    list.reduceRight((next, { watch, topology, jumps }) => {
      const [first, last] = jumps ? [from + 1, rates.length - 1] : [0, from - 1];
      requireInteger("the topology after an exit", topology, first, last);
      const portsFirst = [...watch.slice(states), ...watch.slice(0, states)];
      return core.create(layouts.Exit, {
        next,
        topology,
        watch: loadTable(core, "what an exit watches", portsFirst, states + 2),
        jumps: loadTable(core, "an exit's jumps", jumps, states),
      });
    }, 0);
  return core.copy(Int32Array.from(exits, loadList));
}

const NO_EVENTS: Events = { times: [], currents: [], topologies: [] };

function loadEvents(core: Core, { events, exits, rates }: Plant, { states }: Layout, modes: number): number {
  if (!events && !exits) return 0;
  const { times, currents, topologies, losses } = events ?? NO_EVENTS;
  const legs = currents.length;
  requireInteger("the number of legs", legs, 0, MOST.legs);
  requireLength("the events' topologies", topologies, modes * modes * 2 ** legs * times.length);
  for (const topology of topologies) requireInteger("an event's topology", topology, 0, rates.length - 1);
  return core.create(layouts.Events, {
    modes,
    legs,
    currents: loadTable(core, "the legs' currents", currents.flat(), legs * states),
    topologies: core.copy(new Int32Array(topologies)),
    losses: loadTable(core, "the switching losses", losses, modes * modes * legs),
  });
}

function loadGrid(core: Core, { current, harmonics, ...impedances }: Grid, { states }: Layout): number {
  requireInteger("the grid's current", current, 0, states - 2);
  if (!(impedances.filter > 0)) throw new InputError("a grid needs an inductance before its sensor");
  return core.create(layouts.Grid, {
    ...impedances,
    harmonics: loadTable(core, "the grid's harmonics", harmonics, harmonics.length),
    highest: harmonics.length - 1,
  });
}

/** A matrix for each topology, with the ports first. assembly/plant/exponential.ts explains them. */
function matricesOf({ rates, sourceCurrent, outputs }: Plant, states: number, ports: number): Float64Array {
  const height = (states + ports + 1) & ~1;
  const size = height * (states + ports);
  const matrices = new Float64Array(rates.length * size);
  for (const [topology, rows] of rates.entries()) {
    const setRow = (name: string, place: number, row: readonly number[]): void => {
      requireLength(name, row, states + 1 + ports / 2);
      requireFinite(name, row);
      for (let term = 0; term < row.length; term++)
        matrices[topology * size + (term < states ? term + ports : term - states) * height + place] =
          row[term];
    };
    requireLength("the plant's outputs", outputs[topology], ports / 2);
    setRow("the source current", 0, sourceCurrent[topology]);
    for (const [i, row] of outputs[topology].entries()) setRow("the output", 1 + i, row);
    for (const [i, row] of rows.entries()) setRow("a state's rates", ports + i, row);
  }
  return matrices;
}

/** `start` has the measured states. `isModulated` tells whether the gates move within a period. */
export function loadPlant(
  core: Core,
  plant: Plant,
  layout: Layout,
  modes: number,
  start: { state: readonly number[]; vin: number },
  isModulated: boolean,
): LoadedPlant {
  const { rates, jumps, hidden = [], drops, events, link } = plant;
  const { states: measured, output, outputs } = layout;
  const [own, sources, ports] = [measured + hidden.length, placesOf(layout, "source"), 2 * outputs];
  const states = own + sources.length;
  requireInteger("the number of hidden states", hidden.length, 0, LIMITS.states);
  requireInteger("the number of the plant's topologies", rates.length, modes, MOST.topologies);
  requireLength("the jumps", jumps, own);
  requireLength("the initial state", start.state, measured);
  requireFinite("the initial state, vin and jumps", [...start.state, ...hidden, start.vin, ...jumps]);
  for (const rows of rates) requireLength("the plant's states", rows, own);
  const times = [0, ...(events?.times ?? []), 1];
  requireInteger("the number of events", times.length - 2, 0, MOST.events);
  if (!times.every((time, i) => i === 0 || time >= times[i - 1]))
    throw new InputError("the events must come in their order, within the period");

  const matrices = matricesOf(plant, states, ports);
  const [intervals, size] = [times.length - 1, matrices.byteLength / rates.length];
  const stepCount =
    (intervals * intervals + (plant.exits || isModulated ? constants.TICK_BITS : 0)) * rates.length;
  // A vector's last lane may lie past the states.
  const [vector, change, jumpsAt, values, loads] = [0, 1, 2, 3, 4].map(() =>
    core.allocate((ports + states + 1) * 8),
  );
  core.f64(vector, 1)[0] = start.vin;
  core.f64(vector + 8 * ports, own).set([...start.state, ...hidden]);
  core.f64(jumpsAt, own).set(jumps);
  const stateAt = (i: number): number => vector + 8 * (ports + i);
  if (link !== undefined) requireInteger("the link's state", link, measured, own - 1);
  const supply = link === undefined ? 0 : ports + link;
  const grid = plant.grid && sources.length > 0 ? loadGrid(core, plant.grid, layout) : 0;
  const sourceAt = (i: number): number =>
    grid ? grid + layouts.Grid.fields.alpha[0] + 8 * i : stateAt(own + i);
  return {
    grid,
    loop: ["run", "runModulated", "observe", "apply"],
    parts: {
      plant: core.create(layouts.Plant, {
        ...{ states, measured, ports, output, outputs, intervals, vector, change, stepCount, supply },
        gridCurrent: grid ? plant.grid?.current : -1,
        topologies: rates.length,
        source: sources.length > 0 ? own : -1,
        times: core.copy(new Float64Array(times)),
        jumps: jumpsAt,
        rates: core.copy(matrices),
        steps: core.allocate(stepCount * size),
        ready: core.allocate(stepCount),
        exits: loadExits(core, plant, states),
        scratch: core.allocate(2 * size),
      }),
      terminals: core.create(layouts.Terminals, {
        drops: loadTable(core, "the drops", drops, rates.length * measured * (states + 1 + outputs)),
        values,
        loads,
      }),
      events: loadEvents(core, plant, layout, modes),
    },
    measurable: [
      ...start.state.map((_, i): [number, number] => [i, drops ? values + 8 * i : stateAt(i)]),
      ...sources.map((place, i): [number, number] => [place, sourceAt(i)]),
      [layout.vin, vector + 8 * supply],
      ...placesOf(layout, "load").map((place, i): [number, number] => [place, loads + 8 * i]),
    ],
    sizes: { columns: ports + states, steps: stepCount, matrixBytes: size },
    now: () => ({ state: [...core.f64(stateAt(0), measured)], vin: core.f64(vector + 8 * supply, 1)[0] }),
  };
}
