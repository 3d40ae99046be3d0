// The decider and the rollout as users get them: with all kernels, and taking the released forms too.
import type { ControllerSpec } from "./controller.js";
import { BareDecider } from "./decider.js";
import type { ClosedLoop } from "./loop/closed-loop.js";
import type { Layout } from "./loop/layout.js";
import {
  closedLoopOf,
  type FeatureLayout,
  type LoopSpec,
  layoutOf,
  type RunSpec,
} from "./loop/released-run.js";
import { BareRollout } from "./loop/rollout.js";
import { ALL_KERNELS } from "./searches.js";

export class Decider extends BareDecider {
  constructor(spec: ControllerSpec, featureNames: readonly string[]) {
    super(ALL_KERNELS, spec, featureNames);
  }
}

export class Rollout extends BareRollout {
  readonly #layout: Layout;

  /** A number of states stands for those states, then iref, vin and io. */
  constructor(
    states: number | Layout | FeatureLayout,
    modes: number,
    controller?: ControllerSpec,
    teacher?: ControllerSpec,
  ) {
    const layout = layoutOf(states);
    super(ALL_KERNELS, layout, modes, controller, teacher);
    this.#layout = layout;
  }

  override start(spec: ClosedLoop | LoopSpec | RunSpec): void {
    super.start(closedLoopOf(spec, this.#layout));
  }
}
