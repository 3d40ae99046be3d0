// What a netlist itself suggests for its config.
import { InputError } from "@fcsmpc/core-as";
import { ofKind, sizeOf } from "./branches.js";
import { type Deck, deckOf, type Element } from "./deck.js";
import { alignment, groupsOf, isLoop, pathAcross, shorting } from "./graph.js";
import { unlessRefused } from "./lines.js";
import { drawOf, isBehavioural } from "./loads.js";
import { guessPairs } from "./pairs.js";
import { find, LETTERS, type NetlistRoles } from "./parts.js";
import { loadSwitchesOf } from "./power-stage.js";
import { analyseDeck, loadOf } from "./read.js";
import { Reading } from "./reading.js";
import { feedsChokeIn, gateNodesOf, inCircuitOf } from "./shape.js";
import { chokesOf, lettered, linksOf, sizeIn, storesOf } from "./sizes.js";
import { INPUT_NAME, readSource, waveformOf } from "./sources.js";
import { withSubcircuits } from "./subcircuits.js";
import { requireSupported, unmodelledFault } from "./unsupported.js";

/** Those that pass the test, or all if none does. */
function preferring<T>(candidates: readonly T[], test: (each: T) => unknown): readonly T[] {
  return candidates.some(test) ? candidates.filter(test) : candidates;
}

function doubt(role: string, candidates: readonly Element[], none: string): InputError {
  const names = candidates.map(({ name }) => name).join(" or ");
  return new InputError(
    `cannot tell the ${role}, as ${names ? `it may be ${names}: name it with --${role}` : none}`,
  );
}

function guessInput(deck: Deck): Element {
  const gates = gateNodesOf(deck);
  const sources = lettered(deck, "V").filter(
    (each) => sizeIn(deck, each) !== 0 && !each.nodes.some((node) => gates.has(node)),
  );
  const candidates = [
    feedsChokeIn(deck),
    ({ name }: Element) => /^v_?(v?in|bat|s(rc|upply|ource)?$)/i.test(name),
    ({ name }: Element) => INPUT_NAME.test(name),
    (each: Element) => sizeIn(deck, each),
    ({ nodes }: Element) => nodes.some((node) => /^\W?v?_?in$/.test(node)),
  ].reduce(preferring, sources as readonly Element[]);
  if (candidates.length === 1) return candidates[0];
  throw doubt("input", candidates, "no voltage source feeds the circuit: add one, with a DC value");
}

/** A load that takes less than this share of the heaviest one's current is a bleeder or a divider. */
const SLIGHT = 0.05;

/** The loads that lie across the output's capacitors and always draw. Where none does, it is the heaviest of the others. */
function guessLoads(deck: Deck, input: Element): Element[] {
  const isNamed = ({ name }: Element): boolean => /load|^._?(out|o|l)$/i.test(name);
  const links = linksOf(deck).filter(({ letter, name }) => !(letter === "R" && /load/i.test(name)));
  const [stores, feeds] = [storesOf(deck), feedsChokeIn(deck)];
  const switches = deck.elements.filter(({ device }) => device === "switch");
  const vin = Math.abs(unlessRefused(() => readSource(new Reading(deck, input))) ?? 0) || 1;
  const found = preferring(lettered(deck, LETTERS.load), inCircuitOf(deck, input)).flatMap((element) => {
    if (element.letter === "B" && /^v\b/i.test(element.text)) return [];
    const others = links.filter((each) => each !== element);
    const own = loadSwitchesOf(deck, element, switches, others);
    const [nodeOf, endsOf] = [groupsOf([...others, ...own]), shorting([...others, ...own])];
    const port = endsOf(element);
    const stack = pathAcross(
      stores.map((each) => ({ ...endsOf(each), name: each.name })),
      port,
    );
    const isOnOutput =
      !links.includes(element) && !isLoop(port) && stack && !alignment(port, endsOf(input)) && feeds(element);
    if (!(isOnOutput || /load/i.test(element.name))) return [];
    const potentialOf = (node: string): number | undefined => [1, 0][port.nodes.indexOf(nodeOf(node))];
    const amps = Math.abs(unlessRefused(() => drawOf(new Reading(deck, element), potentialOf).at(vin)) ?? 0);
    const isSteady =
      own.length === 0 &&
      !(isBehavioural(element)
        ? /\btime\b/i.test(element.text)
        : element.letter === "I" && waveformOf(new Reading(deck, element)));
    return { element, stack, amps, isSteady, isOnOutput };
  });
  const candidates = preferring(found, ({ isOnOutput }) => isOnOutput);
  const [heaviest] = preferring(candidates, ({ element }) => isNamed(element)).toSorted(
    (a, b) => b.amps - a.amps,
  );
  if (!heaviest) {
    const unknown = lettered(deck, "X").find(
      ({ device, channel, name }) => device === "diode" && !channel && !/^x.?d/i.test(name),
    );
    if (unknown) throw unmodelledFault(unknown);
    throw doubt(
      "load",
      [],
      "no resistor or current source lies across an output capacitor: add one that takes the nominal current, or name it with --load",
    );
  }
  const most = Math.max(...candidates.map(({ amps }) => amps));
  const heavy = preferring(candidates, ({ amps }) => amps >= SLIGHT * most);
  const isBeside = ({ element, stack }: (typeof found)[number]): boolean =>
    element === heaviest.element ||
    (stack !== undefined &&
      stack.length === heaviest.stack?.length &&
      stack.every(({ name }) => heaviest.stack?.some((each) => each.name === name)));
  if (!isNamed(heaviest.element) && !heavy.every(isBeside))
    throw doubt(
      "load",
      heavy.map(({ element }) => element),
      "",
    );
  const beside = candidates.filter(isBeside).sort((a, b) => b.amps - a.amps);
  const steady = beside.filter((each) => each.isSteady && each.amps >= SLIGHT * beside[0].amps);
  // A constant source, however slight, can only be a load.
  const sources = beside.filter((each) => each.isSteady && each.element.letter !== "R" && each.amps > 0);
  return [...new Set([...(steady.length > 0 ? steady : [beside[0]]), ...sources])].map(
    ({ element }) => element,
  );
}

/** The period of the fastest pulse that repeats, in s. A load's steps are slower than the gates'. */
function switchingPeriodOf(deck: Deck, input: Element, ringing: number): number | undefined {
  const periods = lettered(deck, "V").flatMap((each) =>
    each === input ? [] : (waveformOf(new Reading(deck, each))?.period ?? []),
  );
  // A converter switches faster than its filter rings, so a slower pulse is an enable signal or a load's.
  const fastest = Math.min(...periods);
  return fastest < 2 * Math.PI * ringing ? fastest : undefined;
}

/** A switching period has at least and at most so many control periods. */
const PERIODS = [4, 10];

/**
 * The roles that are not given, where only one choice is likely. `vref` is the output with every gate on for half
 * the time. `period` lets the current move by about a fifth of the load's, as far as that suits the netlist's own
 * `switchingPeriod`.
 */
export function guessSettings(
  text: string,
  given: { input?: string; load?: string; vref?: number },
): { roles: NetlistRoles; vref: number; period: number; switchingPeriod?: number } {
  const deck = withSubcircuits(deckOf(text));
  requireSupported(deck, given.input);
  if (chokesOf(deck).length === 0) {
    const unknown = lettered(deck, "X").filter(({ device, channel }) => device === "diode" && !channel);
    const [likely] = preferring(unknown, ({ name }) => /^x.?l/i.test(name));
    throw likely
      ? unmodelledFault(likely)
      : new InputError("the netlist has no inductor, and the controller regulates the current of one");
  }
  const input = given.input ? find(deck, given.input, "the input", LETTERS.input) : guessInput(deck);
  const loads = given.load
    ? given.load.split(",").map((name) => find(deck, name, "the load", LETTERS.load))
    : guessLoads(deck, input);
  const names = loads.map(({ name }) => name);
  const roles = {
    input: input.name,
    load: names.length > 1 ? names : names[0],
    pairs: guessPairs(deck, input, loads),
  };

  const { branches, equations } = analyseDeck(deck, roles);
  const [[source], [sink], [inductor]] = [
    ofKind(branches, "input"),
    ofKind(branches, "load"),
    equations.states,
  ];
  const vin = Math.abs(source.value ?? 0);
  const vref = given.vref ?? Number((equations.gain * vin).toPrecision(2));
  if (!(vref > 0)) throw new InputError("cannot tell the output voltage: give it with --vref");
  const { R = Infinity, P = 0 } = loadOf(sink, vref);
  const io = Math.abs(vref / R + P / vref) || Infinity;
  const ringings = ofKind(branches, "C").map((each) => Math.sqrt(sizeOf(inductor) * sizeOf(each)));
  const byRipple = Math.min((0.2 * io * sizeOf(inductor)) / Math.max(vin, vref), Math.min(...ringings) / 10);
  const period = Number(byRipple.toPrecision(1));
  const switchingPeriod = switchingPeriodOf(deck, input, Math.max(...ringings));
  if (!switchingPeriod) return { roles, vref, period };
  const [longest, shortest] = PERIODS.map((count) => Number((switchingPeriod / count).toPrecision(3)));
  return { roles, vref, period: Math.min(Math.max(period, shortest), longest), switchingPeriod };
}
