import type { AnyConverter } from "@fcsmpc/expert";
import { LIMITS } from "@fcsmpc/expert/internal";
import { type Recipe, type RecipeChanges, resolveRecipe } from "@fcsmpc/learn";
import { suitsSymmetry } from "@fcsmpc/learn/internal";
import { figure } from "../../src/view/index.js";
import { byId, percent } from "../dom.js";
import { expertOf, type Settings } from "../model/episode.js";
import { recipesFor } from "../model/recipes.js";
import type { Subject } from "../model/subject.js";
import { bindJob } from "./job-form.js";

export interface TrainForm {
  /** Sets the hidden units to those of the recipe, for the current converter. */
  suggestUnits(): void;
  clearStatus(): void;
}

/** `add` puts a policy into the list, and gives its entry there. */
export function bindTrain(
  current: () => { subject: Subject; settings: Settings },
  add: (subject: Subject) => Subject,
  select: (subject: Subject) => void,
): TrainForm {
  const form = byId<HTMLFormElement>("train");
  const recipeChoice = form.elements.namedItem("recipe") as HTMLSelectElement;
  const units = form.elements.namedItem("units") as HTMLInputElement;
  const symmetry = form.elements.namedItem("symmetry") as HTMLInputElement;
  const chosenRecipe = (converter: AnyConverter): RecipeChanges =>
    recipesFor(converter, symmetry.checked)[recipeChoice.value];
  let isTyped = false;
  const suggestUnits = (): void => {
    isTyped = false;
    const { converter } = current().subject;
    const suits = suitsSymmetry({}, converter);
    (symmetry.parentElement as HTMLElement).hidden = !suits;
    symmetry.checked &&= suits;
    [units.valueAsNumber] = resolveRecipe(chosenRecipe(converter), converter).hidden;
  };
  units.max = String(LIMITS.hiddenUnits);
  units.oninput = () => {
    isTyped = units.value !== "";
  };
  for (const field of [recipeChoice, symmetry]) field.onchange = () => isTyped || suggestUnits();
  suggestUnits();

  const showStatus = bindJob(form, "Train", async (fields, runner, onProgress) => {
    const { subject, settings } = current();
    const input = {
      converter: subject.converter,
      expert: expertOf(subject.expert, settings),
      recipe: {
        ...chosenRecipe(subject.converter),
        engine: fields.get("engine") as Recipe["engine"],
        hidden: [units.valueAsNumber],
      },
      seed: Number(fields.get("seed")),
    };
    const started = performance.now();
    const trained = await runner.run("train", input, onProgress);
    if (!trained) return undefined;
    const entry = add(trained.subject);
    // Whoever has turned to another subject in the meantime stays there.
    const isWatched = current().subject === subject;
    if (isWatched) select(entry);
    const seconds = figure((performance.now() - started) / 1000, 2);
    return `Trained in ${seconds} s, and ${isWatched ? "loaded above" : `added to the list as ${entry.label}`}. It picks the expert's mode in ${percent(trained.accuracy.test)} of the test states.`;
  });
  return { suggestUnits, clearStatus: () => showStatus("") };
}
