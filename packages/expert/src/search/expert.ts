import { InputError, type ModelSearchSpec, type Rates } from "@fcsmpc/core-as";
import { CoreController } from "../controller.js";
import { gateChanges, ratesOf, targetsOf, weightsOf } from "../converter/circuit.js";
import { type Converter, featureNames, modeNames } from "../converter/converter.js";
import { parseConverter } from "../converter/schema.js";
import { freezeFields } from "../frozen.js";
import { type ExpertOptions, type ExpertSettings, expertSettings } from "./options.js";

/**
 * How each mode changes the features over the period of a delay. The whole search starts from this
 * prediction, so it is of second order. iref, vin and io are held.
 */
function delayModelOf(converter: Converter): Rates {
  const n = converter.states.length;
  return ratesOf(converter).map((rows) => {
    const states = rows.map((row) =>
      row
        .map((rate, term) => rows.reduce((sum, inner, k) => sum + (row[k] * inner[term]) / 2, rate))
        .toSpliced(n, 0, 0),
    );
    const held = states[0].map(() => 0);
    return [...states, held, held, held];
  });
}

export function searchSpec(converter: Converter, settings: ExpertSettings): ModelSearchSpec {
  return {
    ...settings,
    kind: settings.search,
    switchingCosts:
      settings.switchingWeight > 0
        ? gateChanges(converter).map((row) => row.map((count) => count * settings.switchingWeight))
        : undefined,
    delayModel: settings.delayCompensation ? delayModelOf(converter) : undefined,
    prediction: {
      slopes: ratesOf(converter).map((rows) => rows.map((row) => row.toSpliced(rows.length, 0, 0))),
      targets: targetsOf(converter).map(({ perIref, perVin, constant }) => [perIref, perVin, 0, constant]),
      limits: [{ terms: converter.states.map((_, i) => Number(i === 0)), interval: settings.currentLimit }],
    },
    weights: weightsOf({ ...converter, weights: settings.weights }),
  };
}

/** The FCS-MPC expert. It predicts with forward Euler and the nominal components. */
export class Expert extends CoreController {
  /** Frozen. For other settings, make another: `createExpert(converter, { ...expert.settings, horizon: 3 })`. */
  readonly settings: ExpertSettings;

  constructor(converter: Converter, options?: ExpertOptions) {
    const checked = parseConverter(converter);
    const settings = expertSettings(checked, options);
    super(checked, searchSpec(checked, settings));
    this.settings = settings;
    freezeFields(this, "settings");
  }

  /** An expert may run a plant that differs from its model, if the signals and modes are the same. */
  requireFit(converter: Converter): void {
    const signature = (c: Converter): string => JSON.stringify([featureNames(c), modeNames(c), c.kind]);
    if (signature(converter) !== signature(this.converter)) {
      throw new InputError(
        `this expert was made for ${this.converter.name}, and cannot run ${converter.name}`,
      );
    }
  }
}

export function createExpert(converter: Converter, options?: ExpertOptions): Expert {
  return new Expert(converter, options);
}
