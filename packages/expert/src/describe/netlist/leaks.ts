// The resistors that carry current past a blocking diode. The plant holds the current of its inductors at zero instead.
import { short } from "../../model/model.js";
import { type Branch, ofKind, sizeOf } from "./branches.js";
import type { Deck } from "./deck.js";
import { conducts, type Equations } from "./equations.js";
import { alignment, type Edge, isLoop, pathAcross, shorting } from "./graph.js";
import { faultAt } from "./lines.js";
import { noteOf } from "./parts.js";
import { OPEN, SHUNT } from "./sizes.js";

/** With no load a steady leak adds up, so it is left out only below this share of the load's current. */
const SLIGHT = 1e-3;
/** Across an inductor it ends by itself. With this many times √(L/C), each stop moves vo by 1/180,000 of the inductor's voltage. */
const BRIEF = 300;

/** A resistor, or a device that is open. */
interface Leak extends Edge {
  branch: Branch;
  ohms: number;
}

/** The largest resistance of each path around a diode, with the ohms of that whole path. */
function leaksPast(diode: Branch, branches: readonly Branch[], gates: readonly number[]): Leak[] {
  const isOpen = (each: Branch): boolean =>
    !conducts(each, gates) || (each.letter === "D" && alignment(each, diode) !== 0);
  const endsOf = shorting(
    branches.filter((each) => ["input", "C", "switch"].includes(each.kind) && !isOpen(each)),
  );
  let edges = branches
    .flatMap((branch): Leak[] => {
      const ohms =
        branch.kind === "R" ? branch.resistance : isOpen(branch) ? branch.offResistance : undefined;
      return ohms === undefined ? [] : [{ ...endsOf(branch), branch, ohms }];
    })
    .sort((a, b) => a.ohms - b.ohms);
  const leaks: Leak[] = [];
  for (;;) {
    const path = pathAcross(edges, endsOf(diode));
    if (!path?.length) return leaks;
    const largest = path.reduce((a, b) => (b.ohms > a.ohms ? b : a));
    leaks.push({ ...largest, ohms: path.reduce((sum, { ohms }) => sum + ohms, 0) });
    edges = edges.filter((each) => each !== largest);
  }
}

/** Refuses each leak past a diode that matters, and names the others in a note. */
export function requireSlightLeaks(
  branches: readonly Branch[],
  { states, modes }: Equations,
  vref: number | undefined,
  deck: Deck,
): void {
  const [[input], [load], inductors] = (["input", "load", "L"] as const).map((kind) =>
    ofKind(branches, kind),
  );
  const vin = Math.abs(input.value ?? 0);
  const vo = vref || vin || 1;
  const io = (load.draws ?? []).reduce((sum, { at }) => sum + Math.abs(at(vo) ?? 0), 0);
  const steady = Math.max(vin, vo) / (SLIGHT * io);
  const brief = BRIEF * Math.sqrt(Math.max(...inductors.map(sizeOf)) / sizeOf(states[states.length - 1]));
  const pastInductors = shorting([
    ...inductors,
    ...ofKind(branches, "R").filter(({ resistance }) => resistance <= SHUNT),
  ]);
  const slight = new Set<Branch>();
  for (const { gates, currentIn } of modes)
    for (const diode of branches.filter((each) => each.letter === "D" && conducts(each, gates))) {
      // One that no inductor feeds never blocks.
      if (!states.some(({ kind }, i) => kind === "L" && Math.abs(currentIn(diode)[i]) > 1e-9)) continue;
      for (const { branch, ohms } of leaksPast(diode, branches, gates)) {
        const isBrief = branch.kind === "R" && isLoop(pastInductors(branch));
        const least = Number(Math.min(steady, isBrief ? brief : OPEN, OPEN).toPrecision(2));
        if (branch.kind === "R") slight.add(branch);
        if (ohms >= least) continue;
        const [what, remedy] =
          branch.kind === "R"
            ? [
                branch.name,
                `If it belongs to a snubber, put it in series with its capacitor. Else raise it to ${least} Ω, or remove it`,
              ]
            : [`the Roff or Rds of ${branch.name}`, "Set it to 1meg"];
        const risk = isBrief ? "" : ", and at light load that current can move vo out of its band";
        throw faultAt(
          branch,
          `${what} carries current past ${diode.name} while that blocks, through ${short(ohms)} Ω. This is not modelled${risk}. ${remedy}`,
        );
      }
    }
  noteOf(deck, "while a diode blocks, left out the small current past it through", [...slight]);
}
