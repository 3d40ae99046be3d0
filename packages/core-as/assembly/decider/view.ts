// A network whose inputs are sums of products of the features, as those of a drive are.
import { Controller } from "../controller";
import { at, put } from "../lanes";
import { decide } from "./decide";

/** Two addresses among the values, and a factor. */
@unmanaged export class Product {
  a: usize;
  b: usize;
  gain: f32;
  /** Where the sum goes that this ends, or 0. */
  result: usize;
}

@unmanaged export class Viewed extends Controller {
  network: Controller;
  products: usize;
  productsEnd: usize;
  /** An f32 for each feature, then a 1, then each sum. The last sums are the network's inputs, the previous mode among them. */
  values: usize;
  inputs: usize;
}

export function decideViewed(self: Viewed, features: usize): i32 {
  for (let i = 0; i < self.features; i++) put<f32>(self.values, i, at<f32>(features, i));
  let sum: f32 = 0;
  for (let address = self.products; address < self.productsEnd; address += offsetof<Product>()) {
    const product = changetype<Product>(address);
    sum += product.gain * load<f32>(product.a) * load<f32>(product.b);
    if (!product.result) continue;
    store<f32>(product.result, sum);
    sum = 0;
  }
  return decide(self.network, self.inputs);
}
