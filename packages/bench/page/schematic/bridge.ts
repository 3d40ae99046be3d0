import { type Model, PHASES } from "@fcsmpc/expert/internal";
import { levelNames, PHASE_NAMES } from "../../src/view/index.js";
import type { Branch, Schematic } from "./parts.js";

const [TOP, BOTTOM, LEFT] = [16, 80, 26];
const [CENTRE_X, CENTRE_Y, RADIUS] = [236, 54, 56];

/** Each phase on the rail of its level, beside the mode's voltage vector among all those of the bridge. */
export function bridge(model: Model, mode: number): Schematic {
  const [letters, levels] = [levelNames(model), model.levels ?? []];
  const steps = letters.length - 1;
  const railOf = (level: number): number => BOTTOM - ((BOTTOM - TOP) * level) / steps;
  const legOf = (phase: number): number => LEFT + 32 * (phase + 1);
  const tipOf = (phases: readonly number[]): [x: number, y: number] => {
    const [alpha, beta] = [0, 1].map((axis) =>
      phases.reduce((sum, level, phase) => sum + (RADIUS * level * PHASES[phase][axis]) / steps, 0),
    );
    return [CENTRE_X + alpha, CENTRE_Y - beta];
  };
  const corners = ["100", "110", "010", "011", "001", "101"].map((bits) =>
    tipOf([...bits].map((bit) => steps * Number(bit))),
  );
  const tip = tipOf(levels[mode]);
  return {
    branches: [
      ...letters.map((_, level): Branch => [`M${LEFT} ${railOf(level)}H${legOf(3) - 12}`, false]),
      ...levels[mode].map((level, phase): Branch => [`M${legOf(phase)} ${railOf(level)}V94`, true]),
      [`M${corners.join("L")}z`, false],
      [`M${CENTRE_X} ${CENTRE_Y}L${tip}m-4 0a4 4 0 0 0 8 0a4 4 0 0 0-8 0`, true],
    ],
    junctions: [
      ...levels[mode].map((level, phase): [number, number] => [legOf(phase), railOf(level)]),
      ...levels.map(tipOf),
    ],
    labels: [
      ...letters.map((letter, level): [string, number, number] => [letter, LEFT - 12, railOf(level) + 4]),
      ...PHASE_NAMES.map((name, phase): [string, number, number] => [name, legOf(phase), 106]),
      ["α", CENTRE_X + RADIUS + 11, CENTRE_Y + 4],
    ],
  };
}
