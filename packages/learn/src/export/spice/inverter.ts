// The netlist of an inverter: a bridge, and in each phase a ladder of inductors and capacitors up to a source or a load.
import { UNDERVOLTAGE } from "@fcsmpc/core-as";
import { InputError, type Inverter } from "@fcsmpc/expert";
import { type Model, modelOf, PHASES } from "@fcsmpc/expert/internal";
import { type Bench, device, input, onResistance, storage, type Wiring } from "./parts.js";

/** The places of the states' α parts, from the bridge outwards, and last that of the source or the load. None if it is no ladder. */
function ladderOf({ features, layout, legs, levels = [], equations }: Model): number[] | undefined {
  // With phase a alone on the positive rail, the bridge's voltage is ⅔ of vin, along α.
  const top = Math.max(...levels.flat());
  // A midpoint and the drop across a grid's impedance are drawn apart from the ladder.
  const rows = equations().coefficients[levels.findIndex(([a, b, c]) => a === top && b + c === 0)].map(
    (row) => row.map((k, i) => (features[i].isSigned || (i & ~1) === layout.reference ? 0 : k)),
  );
  const places = [legs[0].current.findIndex((share) => share !== 0)];
  for (let rung = 0; places[rung] < layout.states; rung++) {
    const [place, isInductor] = [places[rung], rung % 2 === 0];
    const next = rows[place].findIndex((k, i) => k < 0 && !places.includes(i));
    if (next < 0 || features[place].unit !== (isInductor ? "A" : "V")) return undefined;
    const expected = features.map(() => 0);
    expected[rung === 0 ? layout.vin : places[rung - 1]] = rung === 0 ? 2 / 3 : 1;
    expected[next] = -1;
    if (isInductor) expected[place] = rows[place][place];
    if (rows[place].some((k, i) => Math.abs(k - expected[i]) > 1e-12)) return undefined;
    places.push(next);
  }
  const end = places.length % 2 === 0 ? layout.source : layout.load;
  const feedsLoad = end !== layout.load || layout.output === places.at(-2);
  return places.length === Math.floor(layout.states / 2) + 1 && places.at(-1) === end && feedsLoad
    ? places
    : undefined;
}

/** One phase of the bridge, from the rails p and n to the node `${phase}0`. The neutral point is the ground. */
function legOf(bench: Bench, { legs, modes }: Model, leg: number): string[] {
  const phase = "abc"[leg];
  const { gates } = legs[leg];
  const [out, upper, lower] = [`${phase}0`, `${phase}up`, `${phase}low`];
  // The devices that conduct when a gate is 1, and when it is 0.
  const pairs =
    gates.length === 1
      ? [[`${out} p`, `n ${out}`]]
      : [
          [`${upper} p`, `${lower} ${out}`],
          [`${out} ${upper}`, `n ${lower}`],
        ];
  return [
    ...pairs.flatMap(([on, off], i) => [
      ...device(bench, `${phase}${i + 1}on`, on, (mode) => modes[mode].gates[gates[i]] === 1),
      ...device(bench, `${phase}${i + 1}off`, off, (mode) => modes[mode].gates[gates[i]] === 0),
    ]),
    ...(gates.length === 1 ? [] : [`D${upper} 0 ${upper} clamp`, `D${lower} ${lower} 0 clamp`]),
  ];
}

/** The source's amplitude and angle, as the voltages of two nodes. */
function sourceInputs(bench: Bench, hasGrid: boolean): string[] {
  const { segments, period, periods, episode } = bench;
  let angle = episode.angle ?? 0;
  const corners = segments.map(({ start, frequency = 0 }, k) => {
    // The last piece runs a period past the end, so that the angle does not stop in the last step.
    const end = segments[k + 1]?.start ?? periods + 1;
    angle += 2 * Math.PI * frequency * period * (end - start);
    return `+ ${end * period} ${angle}`;
  });
  return [
    ...input(bench, "amplitude", ({ source = 0 }) => source),
    `Vangle angle 0 PWL(0 ${episode.angle ?? 0}`,
    ...corners,
    "+ )",
    ...(hasGrid ? input(bench, "unbalance", ({ unbalance = 0 }) => unbalance) : []),
    ...(hasGrid ? input(bench, "jump", ({ phase = 0 }) => phase) : []),
  ];
}

/** The voltage of one phase of the source. */
function sourceOf({ grid }: Model, leg: number): string {
  const lag = (2 * Math.PI * leg) / 3;
  if (!grid) return `v(amplitude)*cos(v(angle)-${lag})`;
  const angle = "v(angle)+v(jump)";
  const harmonics = grid.harmonics.flatMap((share, order) =>
    share > 0 ? `+${share}*cos(${order}*(${angle}-${lag}))` : [],
  );
  return `v(amplitude)*(cos(${angle}-${lag})-v(unbalance)*cos(${angle}+${lag})${harmonics.join("")})`;
}

/** The DC link between the rails p and n, with its midpoint at the ground. */
function linkOf(bench: Bench, { link }: Inverter, model: Model): string[] {
  const { segments, initial, effects, episode } = bench;
  if (!link) return [...input(bench, "p", ({ vin }) => vin / 2), ...input(bench, "n", ({ vin }) => -vin / 2)];
  const midpoint = model.features.findIndex(({ isSigned }) => isSigned);
  const [{ vin }, vn] = [segments[0], initial[midpoint] ?? 0];
  const each = model.link
    ? 2 * model.link.capacitance(episode.scale)
    : model.equations(episode.scale).storage[midpoint];
  const esr = midpoint < 0 ? 0 : effects.esr;
  const knee = `max(v(p,n),${UNDERVOLTAGE * vin})`;
  return [
    ...storage("Cupper", "p 0", each, (vin + vn) / 2, esr),
    ...storage("Clower", "0 n", each, (vin - vn) / 2, esr),
    ...(model.link
      ? [...input(bench, "power", ({ power = 0 }) => power), `Blink p n I=v(power)*v(p,n)/(${knee}*${knee})`]
      : [...input(bench, "vin", ({ vin }) => vin), "Blink source n V=v(vin)", "Rlink source p 1e-4"]),
  ];
}

export function inverterWiring(inverter: Inverter): Wiring {
  const model = modelOf(inverter);
  const ladder = ladderOf(model);
  if (!ladder)
    throw new InputError(
      `there is a netlist only for an inverter with an L, LC or LCL filter on a source or a load, as grid-npc and grid-lcl are, and ${inverter.name} is wired otherwise`,
    );
  const places = ladder.slice(0, -1);
  const hasSource = ladder.at(-1) === model.layout.source;
  return (bench) => {
    const { effects, episode, initial } = bench;
    const { storage: sizes, coefficients } = model.equations(episode.scale);
    const { grid } = model;
    const [{ inductance = 0 }] = bench.segments;
    if (bench.segments.some((segment) => (segment.inductance ?? 0) !== inductance))
      throw new InputError(
        "a netlist has one grid inductance, and this scenario changes it: use one that does not, such as s1",
      );
    // The grid's inductance is in series with the last of the filter's, and is drawn as a part of that.
    if (grid) sizes[grid.current] += inductance - grid.inductance;
    function phaseOf([x, y]: readonly number[], leg: number): string[] {
      const node = (index: number): string => `${"abc"[leg]}${index}`;
      const end = node(Math.ceil(places.length / 2));
      const filter = places.flatMap((place, rung) => {
        const [name, near, start] = [
          node(rung + 1),
          node(Math.ceil(rung / 2)),
          x * initial[place] + y * initial[place + 1],
        ];
        const resistance = (rung === 0 ? effects.windingResistance : 0) - coefficients[0][place][place];
        return rung % 2 === 0
          ? storage(`L${name}`, `${near} ${node(rung / 2 + 1)}`, sizes[place], start, resistance)
          : storage(`C${name}`, `${near} star`, sizes[place], start, effects.esr);
      });
      return [
        ...legOf(bench, model, leg),
        ...filter,
        hasSource
          ? `Bgrid${end} ${end} star V=${sourceOf(model, leg)}`
          : `Bload${end} ${end} star I=v(${end},star)*v(conductance)`,
      ];
    }
    const drawn = [
      ...model.features.slice(0, model.layout.states),
      ...(model.link ? [model.features[model.layout.vin]] : []),
    ];
    const vectors = places
      .toSorted((a, b) => a - b)
      .flatMap((place) => {
        const rung = places.indexOf(place);
        const [a, b, c] = [..."abc"].map((phase) =>
          rung % 2 === 0 ? `i(L${phase}${rung + 1})` : `v(${phase}${(rung + 1) / 2},star)`,
        );
        return [`(2*${a}-${b}-${c})/3`, `(${b}-${c})/sqrt(3)`];
      })
      .concat(
        drawn.flatMap(({ isSigned, name }) => (isSigned ? "v(p)+v(n)" : name === "vin" ? "v(p)-v(n)" : [])),
      );
    // ngspice does not tell capitals from small letters, and the numbers keep such names apart.
    const names = vectors.map((_, i) => `x${i + 1}_${drawn[i].name}`);
    return {
      elements: [
        ...linkOf(bench, inverter, model),
        ...(hasSource
          ? sourceInputs(bench, Boolean(model.grid))
          : input(bench, "conductance", ({ conductance }) => conductance)),
        ...PHASES.flatMap(phaseOf),
        "* The star point floats. This only gives it a voltage.",
        "Rstar star 0 1e5",
        ...(model.devices > 1 ? [`.model clamp D(N=0.01 Rs=${onResistance(bench)})`] : []),
        "* At the default tolerances, the diodes can stall the analysis.",
        ".options method=gear abstol=1e-6 vntol=1e-4",
      ],
      commands: vectors.map((vector, i) => `let ${names[i]} = ${vector}`),
      probes: names.join(" "),
    };
  };
}
