import { type Condition, componentNames, conditionsOf } from "@fcsmpc/expert/internal";
import { shownUnit } from "../../src/view/index.js";
import { byId, element, note } from "../dom.js";
import { adjustable, eventsOf, type Settings } from "../model/episode.js";
import { ascending, multiples, roomOf, stopsOver, tidy } from "../model/stops.js";
import type { Subject } from "../model/subject.js";

const LABELS: Record<Condition["name"], string> = {
  vin: "Input vin",
  iref: "Reference iref",
  irefQ: "Quadrature irefQ",
  vref: "Reference vref",
  vrefQ: "Quadrature vrefQ",
  vg: "Grid vg",
  R: "Load R",
  P: "Load P",
  frequency: "Frequency",
  gridInductance: "Grid inductance",
  torque: "Torque",
  speed: "Speed",
};
const LONGEST_HORIZON = 10;
/** A wider beam leaves the fast kernel, and a redraw would lag. */
const BEAM_WIDTHS = multiples([1, 16], 1);
/** In %. The slider goes past what a policy was trained on, to show where it breaks. */
const [LEAST_ERROR_REACH, MOST_ERROR_REACH] = [50, 99];

export const initialSettings = ({ converter, expert }: Subject): Settings => ({
  ...Object.fromEntries(conditionsOf(converter).map(({ name, nominal }) => [name, nominal])),
  error: 0,
  event: eventsOf(converter)[0],
  seed: 1,
  cold: false,
  horizon: expert.horizon,
  beamWidth: expert.beamWidth,
});

/** Builds the controls for a subject. Each reports what it changes. */
export function showControls(
  { converter, expert }: Subject,
  settings: Settings,
  change: (changes: Partial<Settings>) => void,
): void {
  function slider(
    key: Condition["name"] | "error" | "horizon" | "beamWidth",
    label: string,
    unit: string,
    stops: number[],
    size = 1,
  ): HTMLElement {
    const input = element("input", { id: key, type: "range", max: String(stops.length - 1) });
    const shown = element("span", { ariaHidden: "true" });
    const show = (value: number): void => {
      const text = unit === " H" ? `${tidy(1e3 * value, 4)} mH` : `${tidy(value / size, 4)}${unit}`;
      shown.textContent = text.replace(/^-/, "−");
      input.ariaValueText = shown.textContent;
    };
    input.valueAsNumber = stops.indexOf(settings[key] ?? 0);
    input.oninput = () => {
      show(stops[input.valueAsNumber]);
      change({ [key]: stops[input.valueAsNumber] });
    };
    show(settings[key] ?? 0);
    return element("div", { className: "slider" }, element("label", { htmlFor: key }, label), shown, input);
  }

  const seed = element("input", {
    id: "seed",
    type: "number",
    min: "0",
    required: true,
    value: String(settings.seed),
  });
  seed.oninput = () => seed.validity.valid && change({ seed: seed.valueAsNumber });
  const seedField = element("label", { hidden: settings.event !== "random steps" }, "Seed", seed);
  const event = element("select", { id: "event" }, ...eventsOf(converter).map((name) => new Option(name)));
  event.value = settings.event;
  event.onchange = () => {
    seedField.hidden = event.value !== "random steps";
    change({ event: event.value });
  };
  const cold = element("input", { id: "cold", type: "checkbox", checked: settings.cold });
  cold.onchange = () => change({ cold: cold.checked });

  const conditions = adjustable(converter);
  const sliders = conditions.map((condition) => {
    const { name, unit, nominal } = condition;
    const direct = conditions.find((other) => `${other.name}Q` === name);
    const [{ size, ...shown }, [low, high]] = [shownUnit(unit), roomOf(condition, direct?.nominal || 1)];
    const stops = stopsOver([low / size, high / size], nominal / size).map((stop) =>
      stop === nominal / size ? nominal : stop * size,
    );
    return slider(name, LABELS[name], ` ${shown.unit}`, stops, size);
  });
  const { ranges } = converter;
  const reach = Math.min(Math.max(100 * ranges.components, LEAST_ERROR_REACH), MOST_ERROR_REACH);
  const isBeam = expert.search === "beam";
  byId("settings").replaceChildren(
    ...sliders,
    slider("error", "Component error", "%", multiples([-reach, reach], 1)),
    note(
      `Of ${componentNames(converter).join(", ")}; neither controller knows it. Training covers ±${tidy(100 * ranges.components, 3)}%.`,
    ),
    element("label", {}, "Event", event),
    seedField,
    element("label", {}, cold, "Cold start"),
    element("h2", {}, isBeam ? "Expert: beam search" : "Expert: exact search"),
    slider("horizon", "Horizon N", "", multiples([1, Math.max(LONGEST_HORIZON, expert.horizon)], 1)),
    isBeam ? slider("beamWidth", "Beam width K", "", ascending(...BEAM_WIDTHS, expert.beamWidth)) : "",
    note("These change the expert and its verdict at once, and a policy only through Train."),
  );
}
