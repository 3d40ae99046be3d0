import { LIMITS } from "@fcsmpc/expert/internal";
import { type Recipe, resolveRecipe } from "@fcsmpc/learn";
import { figure } from "../../src/view/index.js";
import { byId, percent } from "../dom.js";
import type { Settings } from "../model/episode.js";
import { recipesFor } from "../model/recipes.js";
import type { Subject } from "../model/subject.js";
import { bindJob } from "./job-form.js";

/** Gives a function that sets the hidden units to those of the recipe, for the current converter. */
export function bindTrain(
  current: () => { subject: Subject; settings: Settings },
  load: (subject: Subject) => void,
): () => void {
  const form = byId<HTMLFormElement>("train");
  const recipeChoice = form.elements.namedItem("recipe") as HTMLSelectElement;
  const units = form.elements.namedItem("units") as HTMLInputElement;
  const suggestUnits = (): void => {
    const { converter } = current().subject;
    [units.valueAsNumber] = resolveRecipe(recipesFor(converter)[recipeChoice.value], converter).hidden;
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
        ...recipesFor(subject.converter)[recipeChoice.value],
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
  return suggestUnits;
}
