// The kernels with the searches, and how an expert is put into them.
import { requireFinite, requireLength } from "./checks.js";
import { type LoadedController, NETWORKS } from "./controller.js";
import type { Core } from "./core.js";
import { controlWasm } from "./generated/binaries.js";
import * as constants from "./generated/constants.js";
import * as layouts from "./generated/layouts.js";
import type { LoopKernels } from "./loop/closed-loop.js";
import { loadDrive } from "./loop/drive.js";
import { loadModulator } from "./loop/modulator.js";
import { loadRotation, loadSlopes, loadValves, type ModelSearchSpec } from "./prediction.js";
import { generalSearch } from "./released.js";
import { loadSearch } from "./search.js";
import { behindView } from "./view.js";

function loadExpert(core: Core, spec: ModelSearchSpec): LoadedController {
  const search = loadSearch(core, spec);
  const { slopes, rotation } = spec.prediction;
  const [modes, terms] = [slopes.length, slopes[0][0].length];
  const readsPreviousMode = Boolean(spec.delayModel || spec.switchingCosts);
  const features = terms + Number(readsPreviousMode);
  const delayTables = (spec.delayModel ? [spec.delayModel, ...(spec.delayPerAngle ?? [])] : []).map((power) =>
    power.flat(2),
  );
  for (const table of delayTables) {
    requireLength("the delay model", table, modes * terms * terms);
    requireFinite("the delay model", table);
  }
  const compensated = (): number =>
    core.create(layouts.Compensated, {
      kind: constants.COMPENSATED,
      features,
      modes,
      search,
      ...loadSlopes(
        core,
        delayTables.slice(0, rotation ? undefined : 1).map((table) => Float32Array.from(table)),
      ),
      lengthened: core.allocate(features * 4),
      rotation: loadRotation(core, rotation),
      valves: loadValves(core, spec.prediction),
      states: slopes[0].length,
      predicted: core.allocate(features * 4),
    });
  const count = (name: "expansions" | "unproven"): number => core.read(layouts.Exact, search, name);
  return {
    address: spec.delayModel ? compensated() : search,
    features,
    modes,
    readsPreviousMode,
    counts: () =>
      spec.kind === "exact" ? { expansions: count("expansions"), unproven: count("unproven") } : {},
  };
}

export const ALL_KERNELS: LoopKernels = {
  wasm: controlWasm,
  loadModulator,
  loadDrive,
  load: (core, spec) =>
    spec.kind === "network"
      ? behindView(core, NETWORKS.load(core, spec), spec.view)
      : loadExpert(core, generalSearch(spec)),
};
