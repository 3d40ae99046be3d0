import { InputError, type ModelSearchSpec } from "@fcsmpc/core-as";
import { ALL_KERNELS } from "@fcsmpc/core-as/internal";
import {
  type AnyConverter,
  checkedConverter,
  modelOf,
  modeNames,
  signalNames,
} from "../describe/converter.js";
import type { Converter } from "../describe/dc/converter.js";
import { freezeFields } from "../input/frozen.js";
import { slopesOf } from "../model/discretize.js";
import { gateChanges, own, weightsOf } from "../model/model.js";
import { scheduledSlopes } from "../model/schedule.js";
import { valvesOf } from "../model/valves.js";
import { CoreController } from "./controller.js";
import { withWeightOnSum } from "./coordinates.js";
import { type ExpertOptions, type ExpertSettings, expertSettings } from "./options.js";

export function searchSpec(converter: AnyConverter, settings: ExpertSettings): ModelSearchSpec {
  const { search, prediction = "euler", switchingWeight, delayCompensation, currentLimit } = settings;
  const model = modelOf(converter);
  const { features, targets, rotation, limits, allowed, levels } = model;
  const scheduled = model.shaft && scheduledSlopes(model);
  const [slopes, ...perAngle] = scheduled?.[prediction] ?? [slopesOf(model, prediction)];
  // The whole search starts from the delay's prediction, so that is at least of second order.
  const [delayModel, ...delayPerAngle] = (
    delayCompensation
      ? (scheduled?.exact ?? [prediction === "exact" ? slopes : slopesOf(model, "second")])
      : []
  ).map((power) => power.map((rows) => features.map((_, i) => rows[i] ?? features.map(() => 0))));
  const spec: ModelSearchSpec = {
    ...settings,
    kind: search,
    switchingCosts:
      switchingWeight > 0 || allowed || model.readsPreviousMode
        ? gateChanges(model).map((row) => row.map((count) => count * switchingWeight))
        : undefined,
    delayModel,
    ...(scheduled && { delayPerAngle }),
    prediction: {
      slopes,
      ...(scheduled && { perAngle }),
      targets,
      rotation,
      // The phases turn in a rotor's frame, so there the current's length is limited.
      ...(model.shaft && { radius: Math.min(-currentLimit[0], currentLimit[1]) }),
      limits: (model.shaft ? [] : limits).map(({ key, terms, interval }) => ({
        terms,
        interval: key === "current" ? currentLimit : interval,
      })),
      ...(model.diodes?.length && { valves: valvesOf(model) }),
      allowed,
      levels,
    },
    weights: weightsOf(model, settings.weights),
  };
  return model.sums.reduce(
    (each, { name, terms }) => withWeightOnSum(each, terms, own(settings.weights, name) ?? 0),
    spec,
  );
}

/** The FCS-MPC expert. It predicts with the nominal components. */
export class Expert<C extends AnyConverter = Converter> extends CoreController<C> {
  /** Frozen. For other settings, make another: `createExpert(converter, { ...expert.settings, horizon: 3 })`. */
  readonly settings: ExpertSettings;

  constructor(converter: C, options?: ExpertOptions) {
    const checked = checkedConverter(converter);
    const settings = expertSettings(checked, options);
    super(checked, searchSpec(checked, settings), ALL_KERNELS);
    this.settings = settings;
    freezeFields(this, "settings");
  }

  /** An expert may run a plant that differs from its model, if its signals, its modes and its feedforward are of the same kind. */
  requireFit(converter: AnyConverter): void {
    function signature(each: AnyConverter): string {
      return JSON.stringify([signalNames(each), modeNames(each), modelOf(each).kind]);
    }
    if (signature(converter) !== signature(this.converter))
      throw new InputError(
        `this expert was made for ${this.converter.name}, and cannot run ${converter.name}`,
      );
  }
}

export function createExpert<C extends AnyConverter>(converter: C, options?: ExpertOptions): Expert<C> {
  return new Expert(converter, options);
}
