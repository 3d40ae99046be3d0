import { createExpert, scenarios, simulate } from "@fcsmpc/expert";
import type { Policy } from "@fcsmpc/learn";
import { Bench } from "tinybench";

/** The median time of a decision of a policy and of its expert, over the states of a closed-loop run. */
export async function compareDecisions(
  policy: Policy,
): Promise<{ expertNs: number; policyNs: number; ratio: number }> {
  const expert = createExpert(policy.converter, policy.origin.expert);
  const { signals, modes } = simulate(policy.converter, expert, scenarios.s3()).trace;
  const columns = Object.values(signals);
  const rows = new Float32Array(modes.length * columns.length).map(
    (_, i) => columns[i % columns.length][Math.floor(i / columns.length)],
  );
  const bench = new Bench({ throws: true })
    .add("expert", () => expert.decideRows(rows))
    .add("policy", () => policy.decideRows(rows));
  const [expertNs, policyNs] = (await bench.run()).map(
    ({ result }) => ((result as { latency: { p50: number } }).latency.p50 * 1e6) / modes.length,
  );
  return { expertNs, policyNs, ratio: expertNs / policyNs };
}
