// What a change of the problem costs. Every time is a ratio to T, that of the paper's beam, in the same round.
import {
  type AnyConverter,
  createExpert,
  defineConverter,
  type ExpertOptions,
  fcTlbc,
  gridLcl,
  gridNpc,
  npcDrive,
} from "@fcsmpc/expert";
import { EXAMPLE_DRIVES } from "@fcsmpc/expert/internal";
import { compactPolicy, pretrainedPolicy } from "@fcsmpc/learn";
import { called, inLoop, statesIn } from "../timing/contenders.js";
import { type Contender, race, type Spread } from "../timing/race.js";
import { fiveLevelBuck, fourLevelBoost } from "./flying-capacitor.js";
import { describeExpert, describePolicy, type Setting, usualStates } from "./setting.js";

export interface Problems {
  /** The first is the paper's beam, whose time is T. Each decision waits for the one before. */
  decisions: { name: string; converter: string; description: string; ns: Spread; inT: Spread }[];
  /** On the paper's problem: how many times as fast the exact search is. */
  exactAgainstBeam: Spread;
  /** How many times as fast grid-lcl's shipped policy is as the expert that taught it. */
  inverterPolicyAgainstExpert: Spread;
  /** The same for its compact policy, and for the boost's shipped policy against its two searches. */
  compactAgainstExpert: Spread;
  boostPolicyAgainst: Record<"beam" | "exact", Spread>;
  /** How many times as long the search of grid-npc takes with a floating midpoint. */
  floatingAgainstStiff: Spread;
  /** What a call of the boost's shipped policy from JavaScript takes beyond its decision. */
  callOverhead: { ns: Spread; inT: Spread };
}

type Problem = [name: string, converter: AnyConverter, expert: ExpertOptions, remark?: string];

const ipmsm = (): AnyConverter =>
  defineConverter({ ...EXAMPLE_DRIVES.synchronous, limits: { current: [-200, 200] } });

const problemList = (): Problem[] => [
  ["paper", fcTlbc, {}, "the paper's: T"],
  ["switchingPenalty", fcTlbc, { switchingWeight: 0.1 }, "a switching penalty"],
  ["outputWeight", fcTlbc, { weights: { vo: 0.1 } }, "a weight on vo"],
  ["delay", defineConverter({ hardware: { delay: 1 } }, fcTlbc), {}, "a compensated delay"],
  ["width17", fcTlbc, { beamWidth: 17 }],
  ["width64", fcTlbc, { beamWidth: 64 }],
  // 1 + 4 + 15·(N − 2) nodes are expanded: 50 at N = 5, and 500 here.
  ["tenfoldHorizon", fcTlbc, { horizon: 35 }, "ten times the expansions"],
  ["exact", fcTlbc, { search: "exact" }],
  ["fourLevelBoost", fourLevelBoost(), {}],
  ["fiveLevelBuck", fiveLevelBuck(), { prediction: "exact" }, "exact prediction"],
  ["gridLcl", gridLcl, pretrainedPolicy(gridLcl).origin.expert],
  ["gridNpc", gridNpc, {}, "a stiff midpoint"],
  ["floatingMidpoint", defineConverter({ link: { capacitance: 2e-3 } }, gridNpc), {}, "a floating midpoint"],
  ["npcDrive", npcDrive, { search: "exact", horizon: 10 }],
  ...[2, 3].map(
    (horizon): Problem => [
      `ipmsm${horizon}`,
      ipmsm(),
      { horizon, switchingWeight: 20.164 },
      "a salient machine",
    ],
  ),
];

export async function problems({ pace, quick }: Pick<Setting, "pace" | "quick">): Promise<Problems> {
  const contenders: Record<string, Contender> = {};
  const labels: { name: string; converter: string; description: string }[] = [];
  const list = problemList();
  for (const [i, [name, converter, options, remark]] of list.entries()) {
    const expert = createExpert(converter, options);
    const rows = usualStates(converter, expert, quick ? 1000 : undefined);
    contenders[name] = inLoop(expert, rows, true);
    const description = [describeExpert(expert), remark].filter(Boolean).join(", ");
    labels.push({ name, converter: converter.name, description });
    if (name === "paper" || name === "gridLcl") {
      const policy = pretrainedPolicy(converter);
      contenders[`${name}Policy`] = inLoop(policy, rows, true);
      labels.push({
        name: `${name}Policy`,
        converter: converter.name,
        description: describePolicy("policy", policy),
      });
      if (name === "paper") {
        contenders.call = called(policy, statesIn(rows, policy), 2048);
        // Calls from JavaScript may overlap too.
        contenders.overlapping = inLoop(policy, rows);
      }
    }
    if (name === "gridLcl") {
      const compact = compactPolicy(converter);
      contenders.gridLclCompact = inLoop(compact, rows, true);
      labels.push({
        name: "gridLclCompact",
        converter: converter.name,
        description: describePolicy("compact", compact),
      });
    }
    await pace.tick(i / list.length / 2);
  }
  const times = await race(contenders, { ...pace, tick: (done) => pace.tick(0.5 + done / 2) });
  return {
    decisions: labels.map((label) => ({
      ...label,
      ns: times.of(label.name),
      inT: times.ratio(label.name, "paper"),
    })),
    exactAgainstBeam: times.ratio("paper", "exact"),
    inverterPolicyAgainstExpert: times.ratio("gridLcl", "gridLclPolicy"),
    compactAgainstExpert: times.ratio("gridLcl", "gridLclCompact"),
    boostPolicyAgainst: {
      beam: times.ratio("paper", "paperPolicy"),
      exact: times.ratio("exact", "paperPolicy"),
    },
    floatingAgainstStiff: times.ratio("floatingMidpoint", "gridNpc"),
    callOverhead: {
      ns: times.each(["call", "overlapping"], (call, decision) => call - decision),
      inT: times.each(["call", "overlapping", "paper"], (call, decision, t) => (call - decision) / t),
    },
  };
}
