import { element } from "./dom.js";
import { runColour } from "./style.js";

/** Places along the time axis are fractions of the visible range: 0 at the left, 1 at the right. */
export interface Actions {
  show(left: number, right: number): void;
  reset(): void;
  point(at: number | undefined): void;
  /** Moves the cursor by whole samples. */
  step(samples: number): void;
  select(left: number, right: number): void;
  toggle(run: number, shown: boolean): void;
}

const COMMANDS: { text: string; label: string; keys: string[]; run(actions: Actions): void }[] = [
  { text: "←", label: "Earlier", keys: ["ArrowLeft"], run: (actions) => actions.show(-0.25, 0.75) },
  { text: "→", label: "Later", keys: ["ArrowRight"], run: (actions) => actions.show(0.25, 1.25) },
  { text: "−", label: "Zoom out", keys: ["-"], run: (actions) => actions.show(-0.5, 1.5) },
  { text: "+", label: "Zoom in", keys: ["+", "="], run: (actions) => actions.show(0.25, 0.75) },
  { text: "Reset", label: "Reset zoom", keys: ["0", "Escape"], run: (actions) => actions.reset() },
];

const CURSOR_KEYS: Record<string, number> = { ",": -1, ".": 1 };

/** A shorter drag, in px, is a click. */
const SHORTEST_DRAG = 5;

/** The legend, which also hides runs, and a button for each command. */
export function toolbar(runNames: readonly string[], actions: Actions): HTMLElement {
  const legend = runNames.map((name, run) => {
    const box = element("input", { type: "checkbox", checked: true });
    box.style.accentColor = runColour(run);
    box.onchange = () => actions.toggle(run, box.checked);
    return element("label", {}, box, name);
  });
  const buttons = COMMANDS.map(({ text, label, run }) =>
    element("button", { type: "button", title: label, ariaLabel: label, onclick: () => run(actions) }, text),
  );
  return element(
    "div",
    { className: "waveforms-bar" },
    element("div", {}, ...legend),
    element("div", {}, ...buttons),
  );
}

export function bindKeys(target: HTMLElement, actions: Actions): void {
  target.onkeydown = (event) => {
    const command = COMMANDS.find(({ keys }) => keys.includes(event.key));
    const samples = CURSOR_KEYS[event.key];
    // With a modifier these keys are the browser's own zoom and history.
    if (!(command || samples) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    if (command) command.run(actions);
    else actions.step(samples);
  };
}

/** Pointer events serve fingers too, which uPlot's own mouse handling does not. */
export function bindPointer(area: HTMLElement, actions: Actions): void {
  let anchor: number | undefined;
  const place = ({ clientX }: MouseEvent): number => {
    const { left, width } = area.getBoundingClientRect();
    return Math.min(Math.max((clientX - left) / width, 0), 1);
  };
  const endDrag = (): void => {
    anchor = undefined;
    actions.select(0, 0);
  };
  area.onpointerdown = (event) => {
    if (event.button !== 0) return;
    anchor = place(event);
    area.setPointerCapture(event.pointerId);
    actions.point(anchor);
  };
  area.onpointermove = (event) => {
    const at = place(event);
    actions.point(at);
    if (anchor !== undefined) actions.select(Math.min(anchor, at), Math.max(anchor, at));
  };
  area.onpointerup = (event) => {
    const at = place(event);
    if (anchor !== undefined && Math.abs(at - anchor) * area.clientWidth >= SHORTEST_DRAG) {
      actions.show(Math.min(anchor, at), Math.max(anchor, at));
    }
    endDrag();
  };
  area.onpointercancel = endDrag;
  area.onpointerleave = (event) => {
    // A finger leaves as it lifts, and its readout should stay.
    if (event.pointerType !== "touch") actions.point(undefined);
  };
  area.ondblclick = () => actions.reset();
}
