import { InputError, type Interval, type Layer, networkShape } from "@fcsmpc/core-as";
import { bankShape } from "@fcsmpc/core-as/internal";
import type { AnyConverter, ExpertSettings } from "@fcsmpc/expert";
import { type AnyExpert, CoreController, freezeFields, modelOf } from "@fcsmpc/expert/internal";
import { misfit } from "./fit-check.js";
import { type Guard, type GuardOptions, guardFor, guardSpec } from "./guard.js";
import type { Recipe } from "./recipe.js";
import { networkSpec } from "./symmetry.js";

/** How the features were scaled for training. */
export interface Scaling {
  errorInputs: boolean;
  centre: number[];
  spread: number[];
}

/** How a policy was made. */
export interface Origin {
  expert: ExpertSettings;
  recipe: Recipe;
  seed: number;
  /** The policy that it started from, in transfer learning. */
  from?: { converter: string; seed: number };
  /** Set if it was trained on a dataset of the user's. */
  ownData?: true;
  /** The least and the greatest value of each feature in its training data. */
  range: Record<string, Interval>;
  /** The input scaling of its training, which is already folded into its layers. */
  scaling: Scaling;
}

/** What a test of a policy found, in sentences. Its file keeps it, and its exports state it. */
export interface StoredVerdict {
  passed: boolean;
  /** PASS or FAIL with the cases, then each failure, and what was not judged. */
  summary: string[];
  assumptions: string[];
  /** Set once the policy has another guard than the one that was tested. */
  outdated?: true;
}

/** A neural network that takes raw volts and amps, and picks the mode with the largest logit. */
export class Policy<C extends AnyConverter = AnyConverter> extends CoreController<C> {
  readonly #layers: readonly Layer[];
  /** The number of inputs, then the width of each layer. With symmetry, that of one previous mode's bank. */
  readonly shape: readonly number[];
  readonly origin: Origin;
  /** Whether the network reads the previous mode: one-hot as its last inputs, or with symmetry to pick its bank. */
  readonly readsPreviousMode: boolean;
  readonly guard?: Guard;
  readonly verdict?: StoredVerdict;

  constructor(
    converter: C,
    layers: readonly Layer[],
    origin: Origin,
    guard?: Guard,
    verdict?: StoredVerdict,
  ) {
    const isSymmetric = origin.recipe?.symmetry;
    const shape = (isSymmetric ? bankShape : networkShape)(layers);
    const own = structuredClone(layers);
    const spec = networkSpec(converter, own, isSymmetric);
    const { view, shaft } = modelOf(converter);
    const behind = view && { view: { features: view.features, sums: view.sums } };
    super(converter, { ...spec, ...behind, guard: guard && guardSpec(converter, guard) }, shaft?.kernels);
    this.#layers = own;
    this.shape = shape;
    this.origin = structuredClone(origin);
    this.readsPreviousMode = Boolean(spec.previousMode);
    this.guard = structuredClone(guard);
    this.verdict = structuredClone(verdict);
    freezeFields(this, "shape", "origin", "readsPreviousMode", "guard", "verdict");
  }

  /**
   * A copy, so that a policy is always the one that was tested. ReLU follows each layer but the last. With
   * `origin.recipe.symmetry`, they are two for each previous mode in turn, and work in the first sector.
   */
  get layers(): readonly Layer[] {
    return structuredClone(this.#layers);
  }

  /** The same network behind a current guard: it takes the best-scoring mode whose predicted current is safe. */
  withGuard(options: GuardOptions = {}): Policy<C> {
    if (options?.converter) this.requireFit(options.converter);
    return this.#behind(guardFor(this.converter, options));
  }

  withoutGuard(): Policy<C> {
    return this.guard ? this.#behind(undefined) : this;
  }

  #behind(guard?: Guard): Policy<C> {
    const isSame = JSON.stringify(guard) === JSON.stringify(this.guard);
    const verdict = this.verdict && !isSame ? { ...this.verdict, outdated: true as const } : this.verdict;
    return new Policy(this.converter, this.#layers, this.origin, guard, verdict);
  }

  override get trustedRange(): Origin["range"] {
    return this.origin.range;
  }

  /** The network's score for each mode. */
  logits(features: ArrayLike<number>): Float32Array {
    return this.decider.logits(features);
  }

  requireFit(converter: AnyConverter): void {
    const reason = misfit(this.converter, converter);
    if (!reason) return;
    const { name } = this.converter;
    const made =
      converter.name === name ? `a different design of ${name}` : `${name}, and cannot run ${converter.name}`;
    throw new InputError(
      `the policy was made for another converter, ${made}: ${reason}. Distil a policy for this one`,
    );
  }
}

export function requirePolicy(value: unknown): void {
  if (!(value instanceof Policy))
    throw new InputError("that is not a policy: get one from distill, parsePolicy or pretrainedPolicy");
}

/** What can be stressed and exported. */
export type PolicyOrSearch = Policy | AnyExpert;

/** A search's own settings, or those of a policy's teacher. */
export const expertOf = (controller: PolicyOrSearch): ExpertSettings =>
  controller instanceof Policy ? controller.origin.expert : controller.settings;

export function requirePolicyOrSearch(value: unknown): void {
  if (!(value instanceof CoreController))
    throw new InputError(
      "that is not a policy, nor an expert: get one from distill, parsePolicy, pretrainedPolicy or createExpert",
    );
}
