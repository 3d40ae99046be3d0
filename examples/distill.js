// Distil a policy for the buck from a script, check it, and save it.
import { writeFile } from "node:fs/promises";
import { npcBuck } from "fcsmpc/expert";
import { distill, evaluate, serializePolicy } from "fcsmpc/learn";

let lastStage;
const { policy, accuracy } = await distill({
  converter: npcBuck,
  expert: { search: "exact", horizon: 4 },
  recipe: { hidden: [16], epochs: 40, data: { samples: 40_000 } },
  seed: 1,
  onProgress({ stage }) {
    if (stage !== lastStage) console.error(stage);
    lastStage = stage;
  },
});

const { summary } = await evaluate(policy);
console.log(`test accuracy ${accuracy.test.toFixed(3)}, cost ${summary.costRatio.toFixed(3)}× the expert's`);

const path = process.argv[2];
if (path) await writeFile(path, serializePolicy(policy), { flag: "wx" });
else console.log("To save the policy, give a file name.");
