// The netlist of a buck or a boost with any number of levels and phases, to start from.
import { InputError, LIMITS } from "@fcsmpc/core-as";
import type { Design } from "../dc/design-schema.js";
import type { NetlistRoles } from "./parts.js";

export interface Ladder {
  levels?: number;
  phases?: number;
  boost?: boolean;
}

/** The voltages of the two sides. Their ratio is that of no level, so every design must switch. */
const [HIGH, LOW] = [100, 30];
/** The power of a phase, in W. */
const POWER = 200;

/** Each phase is a ladder of cells from its inductor to the high side, with a flying capacitor between each two. */
export function ladderNetlist(
  { levels = 2, phases = 1, boost }: Ladder,
  onResistance = "5m",
): {
  text: string;
  roles: NetlistRoles;
  settings: Design;
} {
  const cells = levels - 1;
  const gates = cells * phases;
  if (2 ** gates > LIMITS.modes)
    throw new InputError(
      `${phases} phases of ${levels} levels have ${2 ** gates} modes, and the limit is ${LIMITS.modes}`,
    );
  const [vin, vref, rail, low] = boost ? [LOW, HIGH, "out", "in"] : [HIGH, LOW, "in", "out"];
  const [stage, drive]: string[][] = [[], []];
  const pairs: NetlistRoles["pairs"] = {};
  for (let phase = 1; phase <= phases; phase++) {
    const upper = (k: number): string => (k === 0 ? `sw${phase}` : k === cells ? rail : `p${phase}_${k}`);
    const lower = (k: number): string => (k === 0 ? `sw${phase}` : k === cells ? "0" : `n${phase}_${k}`);
    const ends = boost ? `${low} sw${phase}` : `sw${phase} ${low}`;
    stage.push(`L${phase} ${ends} {L} IC=${(POWER / LOW).toFixed(2)}`);
    for (let k = 1; k <= cells; k++) {
      const n = (phase - 1) * cells + k;
      const gate = (9 + n).toString(36);
      pairs[gate] = [`S${n}h`, `S${n}l`];
      stage.push(
        `S${n}h ${upper(k)} ${upper(k - 1)} ${gate} 0 high`,
        `S${n}l ${lower(k - 1)} ${lower(k)} 0 ${gate} low`,
      );
      if (k < cells)
        stage.push(
          `C${n - phase + 1} ${upper(k)} ${lower(k)} {Cfly} IC=${Number(((HIGH * k) / cells).toFixed(2))}`,
        );
      drive.push(
        `V${gate} ${gate} 0 PULSE(0 1 {T*${(k - 1) * phases + phase - 1}/${gates}} 1n 1n {T*duty} {T})`,
      );
    }
  }
  const text = [
    `* A ${boost ? "boost" : "buck"} with ${levels} levels and ${phases} phase${phases > 1 ? "s" : ""}`,
    `.param L=47u${cells > 1 ? " Cfly=10u" : ""} T=5u duty=${LOW / HIGH}`,
    `Vin in 0 ${vin}`,
    ...stage,
    `Cout out 0 ${100 * phases}u IC=${vref}`,
    `Rload out 0 ${Number(((vref * vref) / POWER / phases).toPrecision(3))}`,
    `.model high SW(Ron=${onResistance} Roff=1meg Vt=0.5)`,
    `.model low SW(Ron=${onResistance} Roff=1meg Vt=-0.5)`,
    "* Phase-shifted PWM in open loop, for SPICE alone. fcsmpc leaves it out.",
    ...drive,
    ".tran 1u 1m 0 20n uic",
    ".print tran v(out) i(L1)",
    ".end",
    "",
  ].join("\n");
  return { text, roles: { input: "Vin", load: "Rload", pairs }, settings: { vref, period: 1e-6 } };
}
