// The exact response of a linear circuit over an interval, in float64.
//
// Matrices are stored by column, two rows a vector. Rows and columns both begin with an even number of
// ports and go on with the states. Port columns are inputs that hold still; port rows integrate
// something, and nothing depends on them. So a product only has to sum over the states.
import { VECTOR, at, madd64, setVector, vectorAt } from "../lanes";

/** With a norm of at most ¼, the remainder after this many terms is below float64's precision. */
const TERMS: i32 = 12;

/** The vectors in a column. */
@inline export function pairs(states: i32, ports: i32): i32 {
  return (states + ports + 1) >> 1;
}

/** The vectors in a matrix. */
@inline export function matrixVectors(states: i32, ports: i32): i32 {
  return pairs(states, ports) * (states + ports);
}

/** product = scale·a·b */
function multiply(a: usize, b: usize, scale: f64, product: usize, states: i32, ports: i32): void {
  const rows = pairs(states, ports);
  for (let column = 0; column < states + ports; column++, b += <usize>rows * VECTOR) {
    for (let row = 0; row < rows; row++) {
      let sum = f64x2.splat(0);
      for (let k = ports; k < states + ports; k++) {
        sum = madd64(sum, vectorAt(a, k * rows + row), f64x2.splat(at<f64>(b, k)));
      }
      setVector(product, column * rows + row, f64x2.mul(sum, f64x2.splat(scale)));
    }
  }
}

/** result = scale·a + b */
@inline function combine(scale: f64, a: usize, b: usize, result: usize, states: i32, ports: i32): void {
  for (let i = 0; i < matrixVectors(states, ports); i++) {
    setVector(result, i, madd64(vectorAt(b, i), vectorAt(a, i), f64x2.splat(scale)));
  }
}

/** The 1-norm of the block that couples states to states. */
function norm(matrix: usize, states: i32, ports: i32): f64 {
  let largest: f64 = 0;
  for (let column = ports; column < states + ports; column++) {
    let sum: f64 = 0;
    for (let row = ports; row < states + ports; row++) sum += abs(at<f64>(matrix, 2 * pairs(states, ports) * column + row));
    largest = max(largest, sum);
  }
  return largest;
}

/** result = exp(share·generator) − I, by scaling, a Taylor series in Horner's form, and squaring. */
export function exponentialStep(generator: usize, share: f64, result: usize, scratch: usize, states: i32, ports: i32): void {
  let halvings = 0;
  for (const size = norm(generator, states, ports); size * share > 0.25; share *= 0.5) halvings++;
  memory.fill(result, 0, <usize>matrixVectors(states, ports) * VECTOR);
  for (let term = TERMS; term > 0; term--) {
    multiply(generator, result, share / term, scratch, states, ports);
    combine(share / term, generator, scratch, result, states, ports);
  }
  while (halvings--) {
    multiply(result, result, 1, scratch, states, ports);
    combine(2, result, scratch, result, states, ports);
  }
}
