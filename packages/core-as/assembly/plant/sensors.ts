/** One quantity's way from the circuit to the controller. Values are in the quantity's unit. */
@unmanaged export class Sensor {
  /** The next Sensor, or 0. */
  next: usize;
  /** The address of the f64 that it measures, and what it makes of that. */
  truth: usize;
  reading: f64;
  offset: f64;
  /** The standard deviation of its noise. */
  noise: f64;
  /** The ADC's step, or 0 for no ADC, and the ends of its range. */
  step: f64;
  lowest: f64;
  highest: f64;
}

/** Mean 0 and deviation 1: the sum of four uniform numbers, from the SplitMix64 generator at `state`. */
@inline function nearlyNormal(state: usize): f64 {
  let x = load<u64>(state) + 0x9e3779b97f4a7c15;
  store<u64>(state, x);
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
  x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
  x ^= x >> 31;
  const sum = <i32>((x & 0xffff) + ((x >> 16) & 0xffff) + ((x >> 32) & 0xffff) + (x >> 48));
  return <f64>(sum - 2 * 0xffff) * (1.7320508075688772 / 65536);
}

export function readSensors(first: usize, random: usize): void {
  for (let address = first; address; address = changetype<Sensor>(address).next) {
    const sensor = changetype<Sensor>(address), step = sensor.step;
    const value = load<f64>(sensor.truth) + sensor.offset + sensor.noise * nearlyNormal(random);
    sensor.reading = step == 0 ? value : min(max(nearest(value / step) * step, sensor.lowest), sensor.highest);
  }
}
