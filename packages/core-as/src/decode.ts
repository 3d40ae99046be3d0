/** The bytes of a text from build/encode.js, which explains the numbers. */
export function decode(text: string): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(text.length);
  let length = 0;
  for (let i = 0; i < text.length; i++) {
    const marked = text[i] === "%" ? 1 : text[i] === "&" ? 2 : 0;
    if (marked) i++;
    bytes[length++] = 86 * marked + text.charCodeAt(i) - 40 - 3;
  }
  return bytes.subarray(0, length);
}
