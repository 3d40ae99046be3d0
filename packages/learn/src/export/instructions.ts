// What a controller's whole step takes in floating point, without its files.
import { Random } from "@fcsmpc/expert/internal";
import { Policy, type PolicyOrSearch } from "../policy/policy.js";
import { usualGuard } from "../policy/usual-guard.js";
import type { TrainingSetup } from "../train/imitation/state.js";
import { randomLayers } from "../train/network/initialize.js";
import { inputCount } from "../train/network/scaling.js";
import { splitIntoBanks } from "../train/network/sectors.js";
import { instructionsOf } from "./c/files.js";
import { floatNetwork } from "./c/float.js";
import { mostUnitsOn } from "./c/instructions.js";
import { networkSubject } from "./c/network.js";
import { visitedStates } from "./rollouts.js";
import { searchStep } from "./search/export-search.js";

function networkStep(policy: Policy, unitsOn: number): number {
  const dialect = floatNetwork(policy);
  return instructionsOf(networkSubject(policy, dialect, unitsOn), dialect).step;
}

/** As its export will estimate them. */
export async function stepInstructions(controller: PolicyOrSearch): Promise<number> {
  if (!(controller instanceof Policy)) return searchStep(controller);
  return networkStep(
    controller,
    mostUnitsOn(controller, await visitedStates(controller, "calibration", async () => {})),
  );
}

/** The least that the network of a recipe can take, before it is trained. */
export function leastInstructions({ expert, recipe, seed }: TrainingSetup, isGuarded = false): number {
  const { converter, modeNames, settings } = expert;
  const layers = randomLayers([inputCount(expert), ...recipe.hidden, modeNames.length], new Random("any"));
  const origin = {
    expert: settings,
    recipe,
    seed,
    range: {},
    scaling: { errorInputs: false, centre: [], spread: [] },
  };
  const policy = new Policy(
    converter,
    recipe.symmetry ? splitIntoBanks(layers) : layers,
    origin,
    recipe.name === "paper" ? undefined : usualGuard(converter),
  );
  return networkStep(isGuarded ? policy.withGuard() : policy, 1);
}
