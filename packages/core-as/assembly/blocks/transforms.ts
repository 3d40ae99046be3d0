import { Block, signal } from "./block";

/** Three phases as a vector, amplitude-invariant. What they have in common does not count. */
@unmanaged export class Clarke extends Block {
  a: usize;
  b: usize;
  c: usize;
  alpha: f64;
  beta: f64;
}

@inline export function stepClarke(self: Clarke): void {
  const b = signal(self.b), c = signal(self.c);
  self.alpha = (2 * signal(self.a) - b - c) / 3;
  self.beta = (b - c) / sqrt(3.0);
}

/** The inverse Park transform: a vector that is given along a frame and ahead of it. */
@unmanaged export class Park extends Block {
  direct: usize;
  quadrature: usize;
  cos: usize;
  sin: usize;
  alpha: f64;
  beta: f64;
}

@inline export function stepPark(self: Park): void {
  const direct = signal(self.direct), quadrature = signal(self.quadrature), cos = signal(self.cos), sin = signal(self.sin);
  self.alpha = direct * cos - quadrature * sin;
  self.beta = direct * sin + quadrature * cos;
}
