// A drive's envelope, with the path of each run through it.
import { type Model, mean, RPM } from "@fcsmpc/expert/internal";
import { envelopeOf, figure } from "../../src/view/index.js";
import { byId, inColourOf, svg } from "../dom.js";
import type { Recording } from "../model/record.js";

/** In the drawing's own units: the origin, and the reach of each axis from it. */
const [X, Y, HALF_WIDTH, HALF_HEIGHT] = [170, 78, 122, 70];
/** A path runs through the means of so many stretches, which leaves the ripple out. */
const STRETCHES = 300;

export function showEnvelope(model: Model, runs: readonly Recording[]): void {
  const [, curve] = envelopeOf(model) ?? [];
  byId("envelope").hidden = !curve;
  if (!curve) return;
  const [top, most] = [curve.points[curve.points.length - 1].x, curve.points[0].y];
  const at = (rpm: number, torque: number): string =>
    `${X + (HALF_WIDTH * rpm) / top} ${Y - (HALF_HEIGHT * torque) / most}`;
  const outline = [1, -1].flatMap((across) =>
    [1, -1].map((up) => `M${curve.points.map(({ x, y }) => at(across * x, up * y)).join("L")}`),
  );
  const paths = runs.map(({ states }, run) => {
    const [torque, speed] = states.slice(-2);
    const size = Math.ceil(speed.length / STRETCHES);
    const points = Array.from({ length: Math.floor(speed.length / size) }, (_, i) => {
      const [x, y] = [speed, torque].map((values) => mean([...values.subarray(i * size, (i + 1) * size)]));
      return at(x / RPM, y);
    });
    return inColourOf(
      run,
      svg("path", { class: "path", d: points.length > 0 ? `M${points.join("L")}` : "" }),
    );
  });
  byId("envelope-drawing").replaceChildren(
    svg(
      "svg",
      { viewBox: "0 0 310 176", role: "img", "aria-label": "The torque against the speed" },
      svg("path", { class: "grid", d: `M${at(-top, 0)}L${at(top, 0)}M${at(0, -most)}L${at(0, most)}` }),
      svg("path", { class: "branch", d: outline.join("") }),
      ...paths,
      ...[-1, 0, 1].flatMap((end) => [
        svg("text", { x: X + end * HALF_WIDTH, y: Y + HALF_HEIGHT + 14 }, figure(end * top)),
        svg(
          "text",
          { class: "tick-left", x: X - HALF_WIDTH - 4, y: Y - end * HALF_HEIGHT + 4 },
          figure(end * most, 3),
        ),
      ]),
      svg("text", { x: X, y: Y + HALF_HEIGHT + 26 }, `speed (rpm); the outline is ${curve.name}`),
      svg("text", { transform: `translate(9 ${Y}) rotate(-90)` }, "torque (Nm)"),
    ),
  );
}
