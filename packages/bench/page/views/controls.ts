import { EVENTS, type Settings } from "../model/episode.js";
import { ascending, multiples, stopsOver, tidy } from "../model/stops.js";
import type { Subject } from "../model/subject.js";
import { byId, element } from "./dom.js";

const HORIZONS = multiples([1, 10], 1);
/** A wider beam leaves the fast kernel, and a redraw would lag. */
const BEAM_WIDTHS = multiples([1, 16], 1);
/** In %. The slider goes past what a policy was trained on, to show where it breaks. */
const [LEAST_ERROR_REACH, MOST_ERROR_REACH] = [50, 99];

export const initialSettings = ({ converter, expert }: Subject): Settings => ({
  ...converter.nominal,
  error: 0,
  event: "load step",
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
    key: "vin" | "R" | "error" | "horizon" | "beamWidth",
    label: string,
    unit: string,
    stops: number[],
  ): HTMLElement {
    const input = element("input", { id: key, type: "range", max: String(stops.length - 1) });
    const shown = element("span", { ariaHidden: "true" });
    const show = (value: number): void => {
      shown.textContent = `${tidy(value, 4)}${unit}`.replace(/^-/, "−");
      input.ariaValueText = shown.textContent;
    };
    input.valueAsNumber = stops.indexOf(settings[key]);
    input.oninput = () => {
      show(stops[input.valueAsNumber]);
      change({ [key]: stops[input.valueAsNumber] });
    };
    show(settings[key]);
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
  const event = element("select", { id: "event" }, ...EVENTS.map((name) => new Option(name)));
  event.value = settings.event;
  event.onchange = () => {
    seedField.hidden = EVENTS[event.selectedIndex] !== "random steps";
    change({ event: EVENTS[event.selectedIndex] });
  };
  const cold = element("input", { id: "cold", type: "checkbox", checked: settings.cold });
  cold.onchange = () => change({ cold: cold.checked });

  const { ranges, nominal } = converter;
  const reach = Math.min(Math.max(100 * ranges.components, LEAST_ERROR_REACH), MOST_ERROR_REACH);
  const isBeam = expert.search === "beam";
  byId("settings").replaceChildren(
    slider("vin", "Input vin", " V", stopsOver(ranges.vin, nominal.vin)),
    slider("R", "Load R", " Ω", stopsOver(ranges.R, nominal.R)),
    slider("error", "Component error", "%", multiples([-reach, reach], 1)),
    element(
      "p",
      { className: "note" },
      `Of ${Object.keys(converter.components).join(", ")}; neither controller knows it. Training covers ±${tidy(100 * ranges.components, 3)}%.`,
    ),
    element("label", {}, "Event", event),
    seedField,
    element("label", {}, cold, "Cold start"),
    element("h2", {}, isBeam ? "Expert: beam search" : "Expert: exact search"),
    slider("horizon", "Horizon N", "", ascending(...HORIZONS, expert.horizon)),
    isBeam ? slider("beamWidth", "Beam width K", "", ascending(...BEAM_WIDTHS, expert.beamWidth)) : "",
    element("p", { className: "note" }, "These change the expert at once, and a policy only through Train."),
  );
}
