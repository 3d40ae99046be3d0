// A sampled controller out of behavioural sources: nodes that compute, and capacitors that hold.
import { literal } from "./expression.js";

/** A clock's pulse, as a share of the period. The gates follow a sample by a fraction of this. */
const PULSE = 1 / 200;

/** The time constants of a hold in a pulse. */
const SETTLING = 40;

/** In F and Ω. The leak gives a hold its operating point, 0 V, and takes days. */
const HOLD = { capacitance: 1e-6, leak: 1e12 };

/** Escapes all but plain ASCII, and the backslash, which would join the next line to this one. */
export const quoted = (text: string): string =>
  text.replace(/[^ -~]|\\/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);

export const remarks = (lines: readonly string[]): string[] => lines.map((line) => `* ${line}`.trimEnd());

/** A long element continues on lines that start with a plus. */
const folded = (line: string): string => line.replace(/(.{90,}?) (?=.{10})/g, "$1\n+ ");

/** Each period has two pulses. The first samples the inputs and the stored values, and the second keeps the results. */
export class Sheet {
  readonly lines: string[] = [];
  readonly #conductance: number;

  constructor(period: number) {
    const width = PULSE * period;
    // On steeper edges, the solver leaves a hold some ten times further from its input.
    const pulse = (name: string, start: number): string =>
      `V${name} ${name} 0 PULSE(0 1 ${[start, width / 3, width / 3, width].map(literal).join(" ")} ${period})`;
    this.#conductance = (SETTLING * HOLD.capacitance) / width;
    this.remark("The clock");
    this.lines.push(pulse("sampling", width / 10), pulse("deciding", 2 * width));
  }

  remark(text: string): void {
    this.lines.push("*", ...remarks([text]));
  }

  /** Each of these methods returns its node's voltage. */
  node(name: string, value: string): string {
    this.lines.push(folded(`B${name} ${name} 0 V=${value}`));
    return `v(${name})`;
  }

  /** A current charges the capacitor, as a switch there would stall the solver. */
  #hold(name: string, value: string, clock: string): string {
    this.lines.push(
      folded(`B${name} 0 ${name} I=${literal(this.#conductance)}*v(${clock})*(${value} - v(${name}))`),
      `C${name} ${name} 0 ${HOLD.capacitance}`,
      `R${name} ${name} 0 ${HOLD.leak.toExponential()}`,
    );
    return `v(${name})`;
  }

  sampled(name: string, value: string): string {
    return this.#hold(name, value, "sampling");
  }

  decided(name: string, value: string): string {
    return this.#hold(name, value, "deciding");
  }

  /** What the last period stored under this name: 0 at the start. */
  recalled(name: string): string {
    return this.sampled(name, `v(next_${name})`);
  }

  store(name: string, value: string): void {
    this.decided(`next_${name}`, value);
  }
}
