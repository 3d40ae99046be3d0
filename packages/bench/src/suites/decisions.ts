import { type ModelSearchSpec, multiplyAddLoop } from "@fcsmpc/core-as";
import { type Controller, createReferenceExpert, type Expert } from "@fcsmpc/expert";
import {
  type AnyController,
  type AnyExpert,
  CoreController,
  modelOf,
  sum,
  viewerOf,
} from "@fcsmpc/expert/internal";
import type { AnyPolicy, Policy } from "@fcsmpc/learn";
import { loadTfjs, multiplyAddsOf, symmetryIn } from "@fcsmpc/learn/internal";
import {
  called,
  inLoop,
  type Memory,
  plainPolicy,
  plainSymmetricPolicy,
  statesIn,
  tfjsPolicy,
} from "../timing/contenders.js";
import { type Contender, type RemoteContender, race, type Spread } from "../timing/race.js";
import { closedLoopCost, describeExpert, describePolicy, type Setting } from "./setting.js";

const STACKS = ["loop", "chained", "call", "plain", "tfjs", "python"] as const;

export type Stack = (typeof STACKS)[number];

export interface DecisionTime {
  stack: Stack;
  /** "beam", "exact" or a policy's name. */
  controller: string;
  ns: Spread;
  /** How many times as fast as each expert on the same stack. */
  againstBeam?: Spread;
  againstExact?: Spread;
  /** How many times as long as the same controller at its throughput. */
  againstLoop: Spread;
}

export interface Decisions {
  /** The converter's name. */
  converter?: string;
  /** The expert that taught the policy. Left out is the beam. */
  teacher?: "beam" | "exact";
  states: number;
  times: DecisionTime[];
  controllers: {
    name: string;
    description: string;
    /** The mean stage cost in closed loop with any switching penalty, and that ÷ the teacher's. Null if a run diverged. */
    cost: number | null;
    costRatio: number | null;
    /** 0 for a search with rotating signals, whose work is not counted. */
    multiplyAdds: number;
    /** The share of the machine's multiply-add limit that it reaches in the loop. */
    shareOfPeak: Spread;
  }[];
}

const slopesIn = (expert: AnyExpert) => (CoreController.specOf(expert) as ModelSearchSpec).prediction.slopes;

/** Refuses to time a contender that does not compute what the kernel does. Near-ties allow for a few. */
function requireAgreement(
  name: string,
  other: Controller,
  kernel: AnyController,
  states: Float64Array[],
  teacher: AnyExpert,
): void {
  // Modes with the same effect, such as an inverter's zero vectors, can tie exactly, and then rounding picks.
  const effects = slopesIn(teacher).map((rows) => rows.join());
  const sample = states.filter((_, i) => i % Math.ceil(states.length / 200) === 0);
  const differing = sample.filter(
    (state) => effects[other.decide(state)] !== effects[kernel.decide(state)],
  ).length;
  if (differing > 2)
    throw new Error(`${name} differs from the kernel in ${differing} of ${sample.length} states`);
}

/**
 * Each expansion predicts every child's states, through the couplings that the circuit has, and costs them.
 * That is all the work only while the signals hold still.
 */
function searchWork(expert: AnyExpert, rows: Float32Array): number {
  if (modelOf(expert.converter).rotation) return 0;
  const slopes = slopesIn(expert);
  const { search, horizon, beamWidth, weights } = expert.settings;
  const couplings = slopes[0].flatMap((_, i, states) =>
    states.filter((_, j) => slopes.some((mode) => mode[i][j] !== 0)),
  );
  const perExpansion = slopes.length * (couplings.length + Object.values(weights).filter(Boolean).length);
  if (search === "beam") {
    const widths = Array.from({ length: horizon }, (_, depth) => Math.min(beamWidth, slopes.length ** depth));
    return perExpansion * sum(widths);
  }
  const before = expert.counts().expansions ?? 0;
  const decided = expert.decideRows(rows).length;
  return (perExpansion * ((expert.counts().expansions ?? 0) - before)) / decided;
}

export async function decisions(setting: Setting): Promise<Decisions> {
  const { converter, experts, teacher, policies, rows, pace, peer, quick } = setting;
  const states = statesIn(rows, teacher);
  const tf = await loadTfjs();
  const { allowed, rotation, view } = modelOf(converter);
  const memoryOf = ({ readsPreviousMode }: AnyPolicy): Memory => ({ readsPreviousMode, allowed });
  function plainOf(policy: AnyPolicy): Controller {
    const symmetry = symmetryIn(policy);
    const network = symmetry
      ? plainSymmetricPolicy(policy.layers, symmetry, allowed)
      : plainPolicy(policy.layers, memoryOf(policy));
    const see = view && viewerOf(view);
    return see ? { decide: (features) => network.decide(see(features)) } : network;
  }
  // A layers model cannot pick its weights by the sector, nor multiply its features.
  const layered = policies.filter(([, policy]) => !symmetryIn(policy) && !view);
  const models = layered.map(([, policy]) => tfjsPolicy(tf, policy.layers, policy.shape, memoryOf(policy)));
  const field = [
    ...experts.map((expert) => ({
      name: expert.settings.search,
      description: describeExpert(expert),
      kernel: expert,
      // With rotating signals, the exact kernel is a sphere decoder. The twin's branch and bound would be a far slower algorithm, not another stack.
      plain:
        rotation && !view && expert.settings.search === "exact"
          ? undefined
          : createReferenceExpert(converter, expert.settings),
      multiplyAdds: searchWork(expert, rows),
    })),
    ...policies.map(([name, policy]) => ({
      name,
      description: describePolicy(name, policy),
      kernel: policy,
      plain: plainOf(policy),
      multiplyAdds: multiplyAddsOf(policy),
    })),
  ];

  const peak = multiplyAddLoop();
  const contenders: Record<string, Contender | RemoteContender> = {
    peak: { operations: peak.count, run: peak.run },
  };
  for (const { name, kernel } of field) contenders[`loop ${name}`] = inLoop(kernel, rows);
  for (const { name, kernel } of field) contenders[`chained ${name}`] = inLoop(kernel, rows, true);
  for (const { name, kernel } of field) contenders[`call ${name}`] = called(kernel, states, 2048);
  for (const { name, kernel, plain } of field) {
    if (!plain) continue;
    requireAgreement(`plain ${name}`, plain, kernel, states, teacher);
    contenders[`plain ${name}`] = called(plain, states, 256);
  }
  // A peer has been refused for any but a DC-DC converter.
  if (peer) contenders["python beam"] = await peer.beam(experts[0] as Expert, rows);
  for (const [i, [name, policy]] of layered.entries()) {
    const model = models[i];
    requireAgreement(`TF.js ${name}`, model, policy, states, teacher);
    contenders[`tfjs ${name}`] = called(model, states, 8);
    if (peer) contenders[`python ${name}`] = await peer.inference(policy as Policy, rows);
  }
  const times = await race(contenders, pace).finally(() => {
    for (const model of models) model.dispose();
  });

  const costs = field.map(({ kernel }) => closedLoopCost(setting, kernel, quick ? 2 : 20));
  const taught = costs[field.findIndex(({ kernel }) => kernel === teacher)];
  return {
    converter: converter.name,
    teacher: teacher.settings.search,
    states: states.length,
    times: STACKS.flatMap((stack) =>
      field
        .filter(({ name }) => times.has(`${stack} ${name}`))
        .map(({ name }) => {
          const key = `${stack} ${name}`;
          const against = (expert: string) =>
            times.has(`${stack} ${expert}`) ? times.ratio(`${stack} ${expert}`, key) : undefined;
          return {
            stack,
            controller: name,
            ns: times.of(key),
            againstBeam: against("beam"),
            againstExact: against("exact"),
            againstLoop: times.ratio(key, `loop ${name}`),
          };
        }),
    ),
    controllers: field.map(({ name, description, multiplyAdds }, i) => ({
      name,
      description,
      cost: costs[i],
      costRatio: costs[i] !== null && taught ? costs[i] / taught : null,
      multiplyAdds,
      shareOfPeak: times.each(["peak", `loop ${name}`], (limit, time) => (multiplyAdds * limit) / time),
    })),
  };
}
