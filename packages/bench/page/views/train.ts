import { LIMITS } from "@fcsmpc/expert/internal";
import { type Recipe, resolveRecipe } from "@fcsmpc/learn";
import { figure } from "../../src/internal.js";
import type { Settings } from "../model/episode.js";
import { RECIPES } from "../model/recipes.js";
import type { Subject } from "../model/subject.js";
import { byId, percent } from "./dom.js";
import { bindJob } from "./job-form.js";

export function bindTrain(
  current: () => { subject: Subject; settings: Settings },
  load: (subject: Subject) => void,
): void {
  const form = byId<HTMLFormElement>("train");
  const recipeChoice = form.elements.namedItem("recipe") as HTMLSelectElement;
  const units = form.elements.namedItem("units") as HTMLInputElement;
  const suggestUnits = (): void => {
    [units.valueAsNumber] = resolveRecipe(RECIPES[recipeChoice.value]).hidden;
  };
  units.max = String(LIMITS.hiddenUnits);
  recipeChoice.onchange = suggestUnits;
  suggestUnits();

  bindJob(form, "Train", async (fields, runner, onProgress) => {
    const { subject, settings } = current();
    const input = {
      converter: subject.converter,
      expert: { ...subject.expert, horizon: settings.horizon, beamWidth: settings.beamWidth },
      recipe: {
        ...RECIPES[recipeChoice.value],
        engine: fields.get("engine") as Recipe["engine"],
        hidden: [units.valueAsNumber],
      },
      seed: Number(fields.get("seed")),
    };
    const started = performance.now();
    const trained = await runner.run("train", input, onProgress);
    if (!trained) return undefined;
    load(trained.subject);
    const seconds = figure((performance.now() - started) / 1000, 2);
    return `Trained in ${seconds} s, and loaded above. It picks the expert's mode in ${percent(trained.accuracy.test)} of the test states.`;
  });
}
