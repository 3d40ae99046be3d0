import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { defineConverter, fcTlbc, gridLcl, specVerdict } from "../src/index.js";
import { stage } from "./stages.js";

const check = (name, signal, share = 2, more = {}) => ({
  name,
  signal,
  unit: "V",
  measured: [0, share],
  target: 0,
  limit: 1,
  passed: share <= 1,
  where: "a run",
  ...more,
});
const boost = (changes = {}) => ({ converter: { ...fcTlbc, ...changes } });
const noFeedforward = boost({ outerLoop: { ...fcTlbc.outerLoop, feedforward: false } });
const lcl = (changes = {}) => ({ converter: { ...gridLcl, ...changes } });
const { expert: _, ...induction } = parse(
  readFileSync(new URL("../../../examples/configs/induction.yaml", import.meta.url), "utf8"),
);
const drive = (hardware = {}) => ({ converter: defineConverter({ ...induction, hardware }) });
const limitedLcl = (amps) => lcl({ limits: { ...gridLcl.limits, ig: [-amps, amps] } });
const [band, thd, frequency] = [check("band", "vo"), check("thd", "ig"), check("switchingFrequency", "")];

/** The case, the expert's checks, the situation, and what the advice on the first check names and does not name. */
const OF_EXPERT = [
  ["a band", [band], boost(), /feedforward: false.*fcsmpc tune/, /feedforward: true/],
  ["a band with no feedforward", [band], noFeedforward, /outerLoop.kp/, /feedforward/],
  [
    "a band after tune",
    [band],
    { ...boost(), tuned: true },
    /capacitance.*spec.band/,
    /tune|outerLoop|weights/,
  ],
  ["a dip", [check("dip", "vo")], boost(), /outerLoop.kp.*spec.excursion/, /feedforward/],
  ["a dip with no feedforward", [check("dip", "vo")], noFeedforward, /feedforward: true/, /false/],
  ["a rise with no load", [check("noLoad", "vo")], boost(), /outerLoop.kp.*bleeder/, /relax/],
  [
    "a mean that the sensor's offset explains",
    [check("meanError", "vo")],
    boost({ hardware: { voltageOffset: [-1.5, 1.5] } }),
    /voltageOffset/,
    /tune|outerLoop/,
  ],
  [
    "a mean on a circuit that is at fault",
    [check("meanError", "vo"), check("overshoot", "vo", 2, { floor: 1.5 })],
    boost(),
    /outerLoop/,
    /tune/,
  ],
  ["a balance", [check("balance", "vCf")], boost(), /weights.vCf.*prediction: exact/, /outerLoop/],
  [
    "a balance under the exact prediction",
    [check("balance", "vCf")],
    { ...boost(), expert: { prediction: "exact" } },
    /weights.vCf/,
    /prediction/,
  ],
  ["a current", [check("current", "iL")], boost(), /expert.currentLimit.*tune/, /reference/],
  [
    "a current whose limit is at the outer loop's clamp",
    [check("current", "iL")],
    { ...boost(), expert: { currentLimit: fcTlbc.limits.iref } },
    /limits.iref/,
    /currentLimit/,
  ],
  ["another current", [check("current", "ig")], limitedLcl(40), /limits.ig/, /currentLimit|limits.current/],
  [
    "a current that the reference exceeds",
    [check("current", "ig"), check("thd", "ig", 0.5, { unreachable: "it takes 26.6 A" })],
    limitedLcl(26),
    /26.6 A. Change the ranges/,
    /currentLimit|tune/,
  ],
  ["a design that tune refuses", [thd], limitedLcl(26), /horizon/, /tune/],
  ["an inverter that diverges", [check("divergence", "")], lcl(), /weights/, /outerLoop/],
  ["an inverter that rings", [check("swing", "vc")], lcl(), /weights.vc.*spec.swing.vc/, /outerLoop/],
  ["a THD", [thd], lcl(), /Lower expert.switchingWeight/, /outerLoop/],
  [
    "a THD with no penalty",
    [thd],
    { ...lcl(), expert: { switchingWeight: 0 } },
    /horizon/,
    /switchingWeight/,
  ],
  ["a THD at too high a frequency", [thd, frequency], lcl(), /spec.thd/, /switchingWeight/],
  ["a frequency", [frequency], lcl(), /^Raise expert.switchingWeight/, /horizon/],
  ["a drive's frequency", [frequency], drive(), /lengthen the period/, /inductance/],
  [
    "a torque with errors of the machine's values",
    [check("torque", "torque")],
    drive({ resistanceError: [0, 0.4], inductanceError: 0.1 }),
    /^Narrow hardware.inductanceError and hardware.resistanceError,/,
    /angleError/,
  ],
  [
    "a flux with such an error",
    [check("flux", "psi")],
    drive({ resistanceError: 0.4 }),
    /^Narrow hardware.res/,
    /inductanceError/,
  ],
  ["a torque with none", [check("torque", "torque")], drive(), /shorten the period/i, /hardware/],
  [
    "phases that do not take turns",
    [check("interleaving", "iL1, iL2")],
    boost(),
    /relax spec.interleaving/,
    /horizon/,
  ],
  ["a swing that the switches drive", [check("swing", "vCf")], boost(), /weights.vCf/, /resistor/],
  [
    "an input filter that rings",
    [check("swing", "iL1", 2.4), check("swing", "iLf", 87), check("swing", "vCf", 7.5)],
    { converter: stage("filter") },
    /^Damp the resonance of iLf/,
    /weights.iL1/,
  ],
];

test.each(OF_EXPERT)("the advice for %s", (_, checks, situation, named, unnamed) => {
  const { advice } = specVerdict({ expert: checks }, situation).rows.find(
    ({ expert }) => expert === checks[0],
  );
  expect(advice).toMatch(named);
  expect(advice).not.toMatch(unnamed);
});

test.each([
  ["current", false, false, /^Put it behind --guard$/],
  ["current", true, false, /^Train it with --stress, or give it more units/],
  ["current", true, true, /^Give it more units/],
  ["band", false, true, /^Give it more units/],
  ["switchingFrequency", false, false, /^Distil it with a greater expert.switchingWeight/],
])("the advice for a policy's %s, guarded: %s, stressed: %s", (name, guarded, stressed, advice) => {
  const runs = { expert: [check(name, "iL", 0.9)], policy: [check(name, "iL")] };
  expect(specVerdict(runs, { ...boost(), policy: { guarded, stressed } }).rows).toMatchObject([
    { fault: "policy", advice: expect.stringMatching(advice) },
  ]);
});
