import { compareDecisions } from "@fcsmpc/bench";
import type { ConfigFlags } from "../config/config.js";
import { loadPolicy } from "../config/controller.js";
import { toJson } from "../io/output.js";
import { print } from "../io/terminal.js";
import { figure } from "../report/format.js";

export async function run(flags: ConfigFlags & { json?: boolean }): Promise<void> {
  const headline = await compareDecisions((await loadPolicy("pretrained", flags)).policy);
  const [expert, policy, ratio] = [headline.expertNs, headline.policyNs, headline.ratio].map((value) =>
    figure(value, 3),
  );
  print(flags.json ? toJson({ headline }) : `expert ${expert} ns, policy ${policy} ns: ${ratio}× faster\n`);
}
