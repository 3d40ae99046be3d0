// A float64 matrix times a vector. The matrix is stored by column, two rows a vector.
import { VECTOR, madd64 } from "../lanes";

/** The first `count` vectors of the product, side by side. `count` is an even constant, so the sums stay in registers. */
@inline function sumRows(column: usize, stride: usize, x: usize, end: usize, result: usize, count: i32): void {
  let a = f64x2.splat(0), b = a, c = a, d = a, e = a, f = a;
  do {
    const factor = v128.load64_splat(x);
    a = madd64(a, v128.load(column), factor); b = madd64(b, v128.load(column, 16), factor);
    if (count > 2) { c = madd64(c, v128.load(column, 32), factor); d = madd64(d, v128.load(column, 48), factor); }
    if (count > 4) { e = madd64(e, v128.load(column, 64), factor); f = madd64(f, v128.load(column, 80), factor); }
    column += stride;
  } while ((x += 8) < end);
  v128.store(result, a); v128.store(result, b, 16);
  if (count > 2) { v128.store(result, c, 32); v128.store(result, d, 48); }
  if (count > 4) { v128.store(result, e, 64); v128.store(result, f, 80); }
}

/** result = matrix·x, for `columns` columns of `rows` vectors, which are at least two. */
export function product(matrix: usize, rows: i32, x: usize, columns: i32, result: usize): void {
  const stride = <usize>rows * VECTOR, end = x + <usize>columns * 8;
  let done: usize = 0;
  if (rows >= 6) {
    sumRows(matrix, stride, x, end, result, 6);
    done = 6 * VECTOR;
  } else if (rows >= 4) {
    sumRows(matrix, stride, x, end, result, 4);
    done = 4 * VECTOR;
  }
  for (; done < stride; done += 2 * VECTOR) {
    // An odd last vector takes the one before it along again.
    const row = min(done, stride - 2 * VECTOR);
    sumRows(matrix + row, stride, x, end, result + row, 2);
  }
}
