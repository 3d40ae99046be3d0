import { type Model, RPM } from "@fcsmpc/expert/internal";

/** People read a speed in rpm. `size` is the shown unit in SI units. */
export const shownUnit = (unit: string): { unit: string; size: number } =>
  unit === "rad/s" ? { unit: "rpm", size: RPM } : { unit, size: 1 };

const POINTS = 61;

/** A drive's torque against its speed in rpm: the most at each end of vin, and the most that its ranges ask for. */
export function envelopeOf({
  shaft,
  conditions,
  withinEnvelope,
}: Model): { name: string; points: { x: number; y: number }[] }[] | undefined {
  if (!shaft) return undefined;
  const [[torque, top], { range }] = [shaft.outputs.map(({ rating }) => rating), conditions[0]];
  const curve = (name: string, at: (speed: number) => number) => ({
    name,
    points: Array.from({ length: POINTS }, (_, i) => (top * i) / (POINTS - 1)).map((speed) => ({
      x: speed / RPM,
      y: at(speed),
    })),
  });
  return [
    curve(
      "the ranges",
      (speed) =>
        withinEnvelope?.({ t: [0], vin: [range[0]], torque: [torque], speed: [speed] }).torque?.[0] ?? 0,
    ),
    ...[...new Set(range)].map((vin) =>
      curve(`the most at ${vin} V`, (speed) => shaft.mostTorque(speed, vin)),
    ),
  ];
}
