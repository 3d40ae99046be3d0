import {
  type ClosedLoop,
  type ControllerSpec,
  type Counts,
  InputError,
  type Interval,
} from "@fcsmpc/core-as";
import { BareDecider, type KernelSet, NETWORKS } from "@fcsmpc/core-as/internal";
import {
  type AnyConverter,
  checkedConverter,
  modeNames,
  PREVIOUS_MODE,
  signalNames,
} from "../describe/converter.js";
import type { Converter } from "../describe/dc/converter.js";
import { freezeFields } from "../input/frozen.js";

/** Anything that picks a mode. */
export interface Controller {
  /** Takes the features of `featureNames(converter)`, in V and A, and returns a mode's index. */
  decide(features: ArrayLike<number>): number;
  /** If these end in "previousMode", `decide` gets that as one more feature. */
  readonly featureNames?: readonly string[];
  /** Called before each run, for a controller with a memory. */
  reset?(): void;
}

/** A controller that samples and switches within the periods. Only the core can run it. */
export abstract class ModulatingController implements Controller {
  abstract readonly kernels: KernelSet;
  /** Throws an InputError if it cannot run this converter. */
  abstract modulatorFor(converter: AnyConverter): NonNullable<ClosedLoop["modulator"]>;

  decide(): number {
    throw new InputError("PWM switches within the periods, and so has no mode for a period: simulate it");
  }
}

/** A controller that lives in the core, so that a whole run can stay there. */
export abstract class CoreController<C extends AnyConverter = Converter> implements Controller {
  /** The converter that it was made for. */
  readonly converter: C;
  readonly featureNames: readonly string[];
  readonly modeNames: readonly string[];
  readonly #spec: ControllerSpec;
  readonly #kernels: KernelSet;
  protected readonly decider: BareDecider;

  constructor(converter: C, spec: ControllerSpec, kernels = NETWORKS) {
    this.converter = checkedConverter(converter);
    const remembers =
      spec.kind === "network"
        ? spec.previousMode || spec.guard?.delayed
        : spec.delayModel || spec.switchingCosts;
    this.featureNames = [...signalNames(this.converter), ...(remembers ? [PREVIOUS_MODE] : [])];
    this.modeNames = modeNames(this.converter);
    freezeFields(this, "converter", "featureNames", "modeNames");
    this.#spec = spec;
    this.#kernels = kernels;
    this.decider = new BareDecider(kernels, spec, this.featureNames);
  }

  decide(features: ArrayLike<number>): number {
    return this.decider.decide(features);
  }

  /** A mode's index for each row of features; the rows lie end to end. */
  decideRows(rows: ArrayLike<number>): Uint8Array {
    return this.decider.decideRows(rows);
  }

  /** What an exact search or a guard has counted in `decide` and `decideRows` so far. */
  counts(): Counts {
    return this.decider.counts();
  }

  /** The interval of each feature within which it can be trusted, if it has such. */
  get trustedRange(): Readonly<Record<string, Interval>> | undefined {
    return undefined;
  }

  /** Throws an InputError if the controller cannot run this converter. */
  abstract requireFit(converter: AnyConverter): void;

  /** The least kernels that can run all of these. */
  static kernelsFor(...controllers: unknown[]): KernelSet {
    const own = controllers.flatMap((each) =>
      #kernels in Object(each) ? (each as CoreController).#kernels : [],
    );
    return own.find((kernels) => kernels !== NETWORKS) ?? NETWORKS;
  }

  /** What the core runs in a controller's place. None if its `decide` is JavaScript, as a wrapper's is. */
  static specOf(controller: Controller): ControllerSpec | undefined {
    const isNative = #spec in Object(controller) && controller.decide === CoreController.prototype.decide;
    return isNative ? (controller as CoreController).#spec : undefined;
  }
}
