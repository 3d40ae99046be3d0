// The controller that most converters have today: a PI voltage loop, a PI current loop for each leg, and carrier PWM.
import { type Block, InputError } from "@fcsmpc/core-as";
import { ALL_KERNELS, type KernelSet, type Modulator, TICKS } from "@fcsmpc/core-as/internal";
import { type AnyConverter, modelOf, modeNames, signalNames } from "../describe/converter.js";
import { type Converter, rolesOf } from "../describe/dc/converter.js";
import { storageOf } from "../describe/dc/matrices.js";
import { heaviestCurrent, largestGain, levelsOf } from "../describe/dc/operating-point.js";
import { freezeFields, frozen, memoized } from "../input/frozen.js";
import { hasDelay } from "../model/hardware.js";
import { ModulatingController } from "./controller.js";
import { type Stage, stageOf } from "./pwm-stage.js";

export interface PwmSettings {
  /** Of each carrier, in Hz. */
  frequency: number;
  /** In A/V and A/(V·s). */
  voltageLoop: { kp: number; ki: number };
  /** In V/A and V/(A·s). */
  currentLoop: { kp: number; ki: number };
  /** The rate at which a flying capacitor's error decays, in 1/s. It is 0 if there is none. */
  balancing: number;
}

const memoizedStage = memoized(stageOf);
const pwmStage = (converter: Converter): Stage => memoizedStage(modelOf(converter));

/** The balancing fades below this share of the heaviest current. */
const LIGHT = 0.05;

/** The gains that the textbook's rules give for this carrier, and the converter's delay. */
export function textbookSettings(converter: Converter, frequency: number): PwmSettings {
  const { period, hardware, ranges, vref } = converter;
  const { legs, balanced } = pwmStage(converter);
  // A duty cycle holds for half a cycle, and so comes a quarter of one late.
  const delay = 1 / (4 * frequency) + (hasDelay(hardware) ? period : 0);
  // The magnitude optimum.
  const inner = 1 / (2 * delay);
  const levels = levelsOf(converter, ranges.vin[0]);
  const hasZero = levels.some(({ toOutput }) => toOutput <= 0);
  const zero = hasZero ? Math.abs(levels[levels.length - 1].slope) / heaviestCurrent(converter) : Infinity;
  // A quarter of the current loop's crossover, and of any right-half-plane zero.
  const outer = Math.min(inner, zero) / 4;
  // A constant power is a negative resistance, which the loop must outweigh.
  const negative = Math.max(0, ranges.P?.[1] ?? 0) / (vref * vref);
  const kp = largestGain(converter) * (outer * storageOf(converter)[rolesOf(converter).output] + negative);
  const resistance = inner * Math.min(...legs.map(({ inductance }) => inductance));
  return {
    frequency,
    voltageLoop: { kp, ki: (kp * outer) / 4 },
    currentLoop: { kp: resistance, ki: (resistance * inner) / 10 },
    balancing: balanced.length > 0 ? frequency / 5 : 0,
  };
}

function modulatorOf(converter: Converter, own: Converter, settings: PwmSettings): Modulator {
  const { frequency, voltageLoop, currentLoop, balancing } = settings;
  const { legs, modes } = pwmStage(own);
  const carriers = Math.log2(modes.length);
  // With an even number of carriers, the peak of one is the valley of another.
  const samplesOf = (count: number): number => (count % 2 ? 2 * count : count);
  const samples = samplesOf(carriers);
  const interval = Math.ceil(TICKS / (frequency * converter.period * samples) - 1e-6);
  // The cells of a leg are spread evenly over the cycle, and the legs lie between each other's.
  const order = legs
    .flatMap(({ balances }, leg) => balances.map((_, cell) => ({ leg, cell })))
    .sort((a, b) => a.cell - b.cell);
  const regulators = modelOf(converter).blocks.flatMap((block): Block[] => {
    if (block.kind !== "pi") return block.kind === "feedforward" ? [block] : [];
    const gains = { kp: voltageLoop.kp, kiPerPeriod: voltageLoop.ki / (frequency * samples) };
    return [{ ...block, settings: { ...block.settings, ...gains } }];
  });
  return {
    ...{ samples, interval, modes },
    blocks: regulators,
    lightCurrent: LIGHT * heaviestCurrent(own),
    legs: legs.map(({ error, off, on, inductance, balances, diodeRipple }, leg) => ({
      ...{ error, off, on },
      kp: currentLoop.kp,
      kiPerSample: currentLoop.ki / (frequency * samplesOf(balances.length)),
      boundary: diodeRipple / (2 * inductance * frequency * balances.length * balances.length),
      carriers: balances.map((row, cell) => ({
        sample: (order.findIndex((each) => each.leg === leg && each.cell === cell) * samples) / carriers,
        balance: row.map((term) => term * balancing),
      })),
    })),
  };
}

/** It knows the nominal components. The set-point, the protection and the feedforward of io are those of the converter that it runs. */
export class Pwm extends ModulatingController {
  /** The converter that it was made for. */
  readonly converter: Converter;
  readonly settings: PwmSettings;
  readonly kernels: KernelSet = ALL_KERNELS;

  /** The converter has been checked, and is frozen. */
  constructor(converter: Converter, settings: PwmSettings) {
    super();
    this.converter = converter;
    this.settings = frozen(settings);
    freezeFields(this, "converter", "settings");
  }

  modulatorFor(converter: AnyConverter): Modulator {
    const signature = (each: AnyConverter): string =>
      JSON.stringify([signalNames(each), modeNames(each), modelOf(each).kind, each.period]);
    if (signature(converter) !== signature(this.converter))
      throw new InputError(`this PWM was made for ${this.converter.name}, and cannot run ${converter.name}`);
    return modulatorOf(converter as Converter, this.converter, this.settings);
  }
}
