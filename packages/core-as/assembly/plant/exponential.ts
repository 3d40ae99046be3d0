// The exact response of a linear circuit over an interval, in float64.
//
// Matrices are stored by column, two rows a vector. Rows and columns both begin with an even number of
// ports and go on with the states. Port columns are inputs that hold still; port rows integrate
// something, and nothing depends on them. So a product only has to sum over the states.
import { VECTOR, at, madd64, setVector, vectorAt } from "../lanes";
import { product } from "./product";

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

/** result = a·b */
function multiply(a: usize, b: usize, result: usize, states: i32, ports: i32): void {
  const rows = pairs(states, ports), stride = <usize>rows * VECTOR;
  for (let column: usize = 0; column < <usize>(states + ports) * stride; column += stride) {
    product(a + <usize>ports * stride, rows, b + column + <usize>ports * 8, states, result + column);
  }
}

/** result = p·a + q·b */
function combine(p: f64, a: usize, q: f64, b: usize, result: usize, vectors: i32): void {
  for (let i = 0; i < vectors; i++) setVector(result, i, madd64(f64x2.mul(vectorAt(b, i), f64x2.splat(q)), vectorAt(a, i), f64x2.splat(p)));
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
export function exponentialStep(generator: usize, share: f64, result: usize, scratch: usize, states: i32, ports: i32, terms: i32 = TERMS): void {
  let halvings = 0;
  for (const size = norm(generator, states, ports); size * share > 0.25; share *= 0.5) halvings++;
  const vectors = matrixVectors(states, ports);
  memory.fill(result, 0, <usize>vectors * VECTOR);
  for (let term = terms; term > 0; term--) {
    multiply(generator, result, scratch, states, ports);
    combine(share / term, generator, share / term, scratch, result, vectors);
  }
  while (halvings--) {
    multiply(result, result, scratch, states, ports);
    combine(2, result, 1, scratch, result, vectors);
  }
}
