// The checks of a drive: its torque, its current's distortion, its flux and its speed.
import { sum } from "../../math/linear.js";
import {
  type EndedHold,
  type HoldReadings,
  type Judge,
  type Model,
  type OperatingPoint,
  type RunTotals,
  type Start,
  transitionsIn,
} from "../../model/model.js";
import type { Reading } from "../../spec/check.js";
import { absolute } from "../../spec/spec.js";
import { type Drive, RPM, ratedOf } from "./drive.js";
import { envelopeOf } from "./envelope.js";
import { steadyFlux, windingsOf } from "./equations.js";
import { periodsToReach } from "./scenarios.js";

/** A drive has no filter, and its rated current is small beside its limit. So its distortion may be twice an inverter's. */
export const DRIVE_SPEC = { torque: "5%", torqueRipple: "10%", thd: "10%", flux: "5%", speed: "1%" } as const;

/** As assembly/plant/drive.ts records them. */
export const PROBES = ["is", "is", "is", "torque", "id", "iq", "speed", "flux", "current²", "torque²"];

export class DriveJudge implements Judge {
  readonly #drive: Drive;
  readonly #model: Model;
  #point!: OperatingPoint;
  /** That of the hold before. A rotor with an inertia starts cold from rest. */
  #speed?: number;
  /** Over the steady parts, by their periods: the squares of these. */
  readonly #totals = {
    steps: 0,
    torqueError: 0,
    torqueRipple: 0,
    speedError: 0,
    distortion: 0,
    fundamental: 0,
  };

  constructor(drive: Drive, model: Model, start?: Start) {
    this.#drive = drive;
    this.#model = model;
    this.#speed = start?.isCold && drive.machine.inertia ? 0 : undefined;
  }

  begin(point: OperatingPoint): number {
    const { speed = 0 } = point;
    const from = this.#speed ?? speed;
    [this.#point, this.#speed] = [point, speed];
    return periodsToReach(this.#drive, from, point);
  }

  add(): void {}

  end({ steady }: EndedHold): HoldReadings {
    if (steady.steps < this.#model.steadySteps) return { steady: [], step: [] };
    const [drive, { torque: asked = 0, speed = 0, vin }] = [this.#drive, this.#point];
    const [{ machine }, spec, envelope] = [drive, { ...DRIVE_SPEC, ...drive.spec }, envelopeOf(drive)];
    const [torque, id, iq, flux] = ["torque", "id", "iq", "flux"].map((signal) => steady.mean(signal));
    const rms = (squares: string, ...means: number[]): number =>
      Math.sqrt(Math.max(0, steady.mean(squares) - sum(means.map((mean) => mean * mean))));
    const [ripple, distortion, most] = [
      rms("torque²", torque),
      rms("current²", id, iq),
      envelope.most(speed, vin),
    ];
    const wanted = machine.inertia ? asked : Math.min(Math.max(asked, -most), most);
    const [ratedTorque, topSpeed] = [ratedOf(drive, "torque"), ratedOf(drive, "speed")];
    const [lowest, highest] = steady.extremes("speed");
    // A current that stands still has no fundamental.
    const alternates = speed !== 0;
    const errors = {
      torqueError: torque - wanted,
      torqueRipple: ripple,
      speedError: steady.mean("speed") - speed,
    };
    const parts = {
      ...errors,
      steps: 1,
      ...(alternates && { distortion, fundamental: Math.sqrt(id * id + iq * iq) }),
    };
    for (const [key, value] of Object.entries(parts))
      this.#totals[key as keyof typeof parts] += steady.steps * value * value;

    const reading = (
      name: Reading["name"],
      signal: string,
      unit: Reading["unit"],
      value: number,
      target: number,
      limit: number,
    ): Reading => ({
      ...{ name, signal, unit, target, limit },
      measured: [value, value],
    });
    const setFlux = steadyFlux(windingsOf(machine), envelope.currents(asked, speed, vin)[0]);
    return {
      steady: [
        machine.inertia
          ? {
              ...reading("speed", "speed", "rpm", 0, speed / RPM, absolute(spec.speed, topSpeed) / RPM),
              measured: [lowest / RPM, highest / RPM],
            }
          : reading(
              "torque",
              "torque",
              "Nm",
              Math.abs(errors.torqueError),
              0,
              absolute(spec.torque, ratedTorque),
            ),
        reading("torqueRipple", "torque", "Nm", ripple, 0, absolute(spec.torqueRipple, ratedTorque)),
        ...(alternates
          ? [
              reading(
                "thd",
                "is",
                "%",
                (100 * distortion) / this.#model.size.current,
                0,
                absolute(spec.thd, 100),
              ),
            ]
          : []),
        ...(machine.type === "induction"
          ? [reading("flux", "flux", "Wb", flux, setFlux, absolute(spec.flux, machine.flux))]
          : []),
      ],
      step: [],
    };
  }

  metrics(run: RunTotals): Record<string, number | null> {
    const [{ errors, steps, powerIn, powerOut }, totals] = [run, this.#totals];
    const root = (squares: number, over = totals.steps): number | null =>
      over > 0 ? Math.sqrt(squares / over) : null;
    const forbidden = transitionsIn(run).filter(({ from, to }) => this.#model.allowed?.[from][to] === false);
    return {
      torqueError: root(totals.torqueError),
      torqueRipple: root(totals.torqueRipple),
      ...(this.#drive.machine.inertia && { speedError: root(totals.speedError) }),
      thdPercent: root(1e4 * totals.distortion, totals.fundamental),
      mseId: errors[0].squares / steps,
      mseIq: errors[1].squares / steps,
      forbiddenTransitions: sum(forbidden.map(({ count }) => count)),
      energyIn: powerIn * this.#drive.period,
      powerInAvg: powerIn / steps,
      powerOutAvg: powerOut / steps,
    };
  }
}
