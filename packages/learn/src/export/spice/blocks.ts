// The blocks of a DC-DC controller, as its C step has them.
import { type Block, InputError, LIMITS } from "@fcsmpc/core-as";
import { choose, clamp, greatest, isAbove, linear, literal, type Term } from "./expression.js";
import type { Sheet } from "./sheet.js";

type Of<Kind> = Block & { kind: Kind };

interface Context {
  sheet: Sheet;
  read(signal: string | number): string;
  /** Stores a value for the next period. A trip clears it. */
  keep(name: string, value: string): void;
}

/** Draws a block, and returns the signals that it makes. */
type Drawer<Kind> = (block: Of<Kind>, context: Context) => Record<string, string>;

const ramp: Drawer<"ramp"> = ({ inputs, outputs, settings }, { sheet, read, keep }) => {
  const { nominal, lowest, highest, step } = settings;
  sheet.remark("The reference: it starts at the measured output, and ramps to the set-point");
  const from = sheet.node(
    "ramp_from",
    choose(
      isAbove(sheet.recalled("started"), "0.5"),
      sheet.recalled("ramp"),
      clamp(read(inputs.measured), 0, highest),
    ),
  );
  const goal = clamp(read(inputs.setPoint), lowest, highest);
  const reference = sheet.node("reference", `${from} + ${clamp(`${goal} - ${from}`, -step, step)}`);
  keep("started", "1");
  keep("ramp", reference);
  return { [outputs.reference]: reference, [outputs.share]: linear([[1 / nominal, reference]]) };
};

const feedforward: Drawer<"feedforward"> = ({ inputs, outputs, settings }, { sheet, read }) => {
  const [io, vin, share] = [inputs.io, inputs.vin, inputs.share].map(read);
  const overVin = `${share}*${isAbove(vin, "1e-9")}/max(${vin}, 1e-9)`;
  sheet.remark("The feedforward");
  const gain = linear([[settings.perIoOverVin, overVin]], settings.perIo);
  return { [outputs.current]: sheet.node("feedforward", `${io}*${gain}`) };
};

const pi: Drawer<"pi"> = ({ inputs, outputs, settings }, { sheet, read, keep }) => {
  const { kp, kiPerPeriod, lowest, highest } = settings;
  sheet.remark("The voltage loop: its integral rests while the error pushes iref against a limit");
  const integral = sheet.recalled("integral");
  const error = sheet.node("error", `${read(inputs.setPoint)} - ${read(inputs.measured)}`);
  const wanted = sheet.node("wanted", `${read(inputs.feedforward)} + ${literal(kp)}*${error} + ${integral}`);
  const winds = [
    `${isAbove(wanted, literal(highest))}*${isAbove(error, "0")}`,
    `${isAbove(literal(lowest), wanted)}*${isAbove("0", error)}`,
  ];
  keep("integral", `${integral} + ${literal(kiPerPeriod)}*${error}*(1 - ${winds.join(" - ")})`);
  return { [outputs.output]: sheet.node("iref", clamp(wanted, lowest, highest)) };
};

const sharing: Drawer<"sharing"> = ({ phases, settings: { gain, most } }, { sheet, read, keep }) => {
  sheet.remark("The sharing loop: it adds a trim to the current of each phase");
  const trims = phases.map((_, k) => sheet.recalled(`trim${k}`));
  const trimmed = phases.map(({ current }, k) => sheet.node(`trimmed${k}`, `${read(current)} + ${trims[k]}`));
  const mean = sheet.node(
    "mean",
    linear(phases.map(({ direction }, k): Term => [direction / phases.length, trimmed[k]])),
  );
  for (const [k, { current, direction }] of phases.entries()) {
    const moved = linear([
      [1, trims[k]],
      [gain, read(current)],
      [-gain * direction, mean],
    ]);
    keep(`trim${k}`, clamp(moved, -most, most));
  }
  return Object.fromEntries(phases.map(({ current }, k) => [current, trimmed[k]]));
};

const DRAWERS: { [Kind in Block["kind"]]?: Drawer<Kind> } = { ramp, feedforward, pi, sharing };

/** 1 while a trip acts, or else 0. */
function faultOf(trips: readonly Of<"trip">[], { sheet, read }: Omit<Context, "keep">): string {
  const beyond = (latching: boolean): string[] =>
    trips
      .filter(({ latches }) => latches === latching)
      .flatMap(({ inputs: { measured }, settings: { lowest, highest } }) => [
        ...(lowest > -LIMITS.feature ? [isAbove(literal(lowest), read(measured))] : []),
        ...(highest < LIMITS.feature ? [isAbove(read(measured), literal(highest))] : []),
      ]);
  sheet.remark("The trips");
  const latched = sheet.node("latched", greatest([isAbove(sheet.recalled("latch"), "0.5"), ...beyond(true)]));
  sheet.store("latch", latched);
  return sheet.node("fault", greatest([latched, ...beyond(false)]));
}

/** Draws the blocks behind these sampled inputs. `read` then gives each feature, and `fault` is set if there are trips. */
export function drawBlocks(
  blocks: readonly Block[],
  inputs: Record<string, string>,
  sheet: Sheet,
): Context & { fault?: string } {
  const signals = new Map(Object.entries(inputs));
  const read: Context["read"] = (signal) =>
    typeof signal === "number" ? literal(signal) : (signals.get(signal) as string);
  const trips = blocks.filter((block) => block.kind === "trip");
  const fault = trips.length > 0 ? faultOf(trips, { sheet, read }) : undefined;
  const keep: Context["keep"] = (name, value) =>
    sheet.store(name, fault ? `(1 - ${fault})*(${value})` : value);
  for (const block of blocks.filter(({ kind }) => kind !== "trip")) {
    const draw = DRAWERS[block.kind] as Drawer<Block["kind"]> | undefined;
    if (!draw) throw new InputError(`the block ${block.kind} has no SPICE form: export the controller as c`);
    for (const [name, value] of Object.entries(draw(block, { sheet, read, keep }))) signals.set(name, value);
  }
  return { sheet, read, keep, fault };
}
