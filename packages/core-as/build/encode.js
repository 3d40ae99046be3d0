// Writes WASM as ASCII text that compresses nearly as well as its bytes do: a tenth better than hexadecimal,
// and a quarter better than base64. src/decode.ts reads it.

/** Each byte is one of the 86 characters from "(" on, after a mark for the second or the third 86 values. */
export function encode(bytes) {
  return Array.from(bytes, (byte) => {
    // The shift by 3 leaves the SIMD prefix 0xfd unmarked, beside the small numbers.
    const value = (byte + 3) % 256;
    return ["", "%", "&"][Math.floor(value / 86)] + String.fromCharCode(40 + (value % 86));
  }).join("");
}
