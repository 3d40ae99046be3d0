import {
  type AnyConverter,
  type Converter,
  createExpert,
  type ExpertOptions,
  InputError,
  type Inverter,
  isDrive,
  isInverter,
} from "@fcsmpc/expert";
import { sum, validate } from "@fcsmpc/expert/internal";
import * as z from "zod/mini";
import { Monitor, type Watch } from "../jobs/monitor.js";
import { watchKeys } from "../jobs/options.js";
import { rippleSweeps, type TradeoffPoint } from "./ripple-sweep.js";
import type { Sweep } from "./sweep.js";
import type { ThdPoint } from "./thd-curves.js";
import { thdSweeps } from "./thd-sweep.js";

type Options = Watch & { expert?: ExpertOptions };

function sweepsOf(given: AnyConverter, expert?: ExpertOptions): Sweep<TradeoffPoint | ThdPoint>[] {
  const { converter, settings } = createExpert(given, expert);
  if (isDrive(converter))
    throw new InputError(
      "the trade-off is not made for machines. The report of distill compares a drive with PWM at its switching frequency",
    );
  return isInverter(converter) ? thdSweeps(converter, settings) : rippleSweeps(converter, settings);
}

/** The seconds that the trade-off will take, from a quick measurement. */
export const tradeoffSeconds = (converter: AnyConverter, expert?: ExpertOptions): number =>
  sum(sweepsOf(converter, expert).map((sweep) => sweep.seconds()));

/**
 * An inverter's THD against its switching frequency at the nominal point, for N = 1, 3 and the expert's own, and for
 * ideal carrier PWM. Each curve keeps the points that no other of its own beats in both.
 */
export function switchingTradeoff(converter: Inverter, options?: Options): Promise<ThdPoint[]>;
/** The expert's switching frequency and ripple as its switching penalty rises, in steady operation. Points that diverge are left out. */
export function switchingTradeoff(converter: Converter, options?: Options): Promise<TradeoffPoint[]>;
export async function switchingTradeoff(
  converter: AnyConverter,
  options: Options = {},
): Promise<(TradeoffPoint | ThdPoint)[]> {
  validate(z.object(watchKeys), options, "the trade-off");
  const sweeps = sweepsOf(converter, options.expert);
  const work = sweeps.map((sweep) => (options.onProgress ? sweep.seconds() : 1));
  const monitor = new Monitor(options, sum(work));
  const points = [];
  for (const [i, sweep] of sweeps.entries()) {
    const tick = monitor.stage("sweeping the penalty", work[i]);
    points.push(...(await sweep.run(tick)));
    await tick(1);
  }
  return points;
}
