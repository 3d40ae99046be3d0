// Both kinds of machine obey one equation in the rotor's frame, with ψ the rotor's flux:
//   L·di/dt = v − R·i − jω·(L·i + k·ψ) + k·a·ψ        dψ/dt = a·(Lm·i − ψ)
import type { Complex } from "../../math/complex.js";
import type { Effects } from "../../model/hardware.js";
import type { Scale } from "../../model/model.js";
import type { Machine } from "./drive.js";

/** A magnet has a = 0, k = 1 and no Lm. */
export interface Windings {
  polePairs: number;
  /** R, which has the rotor's share, and L of each axis. */
  resistance: number;
  inductanceDirect: number;
  inductanceQuadrature: number;
  /** k, a and Lm. */
  coupling: number;
  decay: number;
  magnetizing: number;
  /** Of the magnet, or the set-point. */
  flux: number;
}

/** The nominal machine, or the true one of a run. */
export function windingsOf(machine: Machine, scale: Scale = {}, errors: Effects = {}): Windings {
  const { resistanceError = 0, inductanceError = 0, fluxError = 0 } = errors;
  const off = (name: string, value: number, error: number): number =>
    value * (scale[name] ?? 1) * (1 + error);
  const [{ polePairs, flux }, Rs] = [machine, off("Rs", machine.Rs, resistanceError)];
  if (machine.type === "synchronous") {
    const [inductanceDirect, inductanceQuadrature] = (["Ld", "Lq"] as const).map((name) =>
      off(name, machine[name], inductanceError),
    );
    return {
      polePairs,
      resistance: Rs,
      inductanceDirect,
      inductanceQuadrature,
      coupling: 1,
      decay: 0,
      magnetizing: 0,
      flux: flux * (1 + fluxError),
    };
  }
  const [Lls, Llr] = (["Lls", "Llr"] as const).map((name) => off(name, machine[name], inductanceError));
  const [Rr, Lm] = [off("Rr", machine.Rr, resistanceError), off("Lm", machine.Lm, fluxError)];
  const coupling = Lm / (Lm + Llr);
  const transient = Lls + coupling * Llr;
  return {
    ...{ polePairs, coupling, flux },
    resistance: Rs + coupling * coupling * Rr,
    inductanceDirect: transient,
    inductanceQuadrature: transient,
    decay: Rr / (Lm + Llr),
    magnetizing: Lm,
  };
}

export const steadyFlux = ({ magnetizing, flux }: Windings, id: number): number =>
  magnetizing ? magnetizing * id : flux;

/** The steady torque for each amp of iq. */
export const torquePerAmp = (windings: Windings, id: number): number =>
  1.5 *
  windings.polePairs *
  (windings.coupling * steadyFlux(windings, id) +
    (windings.inductanceDirect - windings.inductanceQuadrature) * id);

/** The voltage that holds these currents, in the frame of the flux, at the rotor's electrical speed `omega`. */
export function steadyVoltage(windings: Windings, id: number, iq: number, omega: number): Complex {
  const { resistance, inductanceDirect, inductanceQuadrature, coupling, decay } = windings;
  const [linked, frame] = [coupling * steadyFlux(windings, id), omega + (decay && (decay * iq) / id)];
  return [
    resistance * id - frame * inductanceQuadrature * iq - decay * linked,
    resistance * iq + frame * inductanceDirect * id + omega * linked,
  ];
}

/** A factor on each named feature. */
export type Terms = Readonly<Record<string, number>>;

/** For each axis, L·di/dt with no voltage: at standstill, and what each Hz of the rotor adds. */
export function freeResponse(windings: Windings): Record<"still" | "perHertz", [Terms, Terms]> {
  const { resistance, inductanceDirect, inductanceQuadrature, coupling, decay, magnetizing, flux } = windings;
  const turn = 2 * Math.PI;
  return {
    still: [
      { id: -resistance, ...(magnetizing && { flux: coupling * decay }) },
      { iq: -resistance, ...(!magnetizing && { frequency: -turn * flux }) },
    ],
    perHertz: [
      { iq: turn * inductanceQuadrature },
      { id: -turn * inductanceDirect, ...(magnetizing && { flux: -turn * coupling }) },
    ],
  };
}
