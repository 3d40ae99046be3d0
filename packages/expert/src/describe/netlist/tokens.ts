// From a statement's text to its words and its `key=value` options.

export interface Option {
  /** As it is written. */
  key: string;
  value: string;
  /** Whether the key stands twice. The last value holds, as in ngspice. */
  isRepeated: boolean;
}

export interface Tokens {
  words: string[];
  /** By key, in small letters. */
  options: Map<string, Option>;
}

/** An expression or a quotation is one token. Brackets part tokens, and so do commas that no number follows. */
const TOKEN =
  /\{[^{}]*(?:\{[^{}]*\}[^{}]*){0,99}\}|'[^']*'|"[^"]*"|=|[^\s=(),]+(?:,(?=[-+.]?\d)[^\s=(),]+){0,99}/g;

/** Whether a token is a number or an expression, and so no keyword. */
export const isValue = (token = ""): boolean => /^[-+−]?[\d.{']/.test(token);

/** In a model, the = between a key and a number may be left out. */
export function tokensOf(text: string, isModel = false): Tokens {
  const tokens = text.match(TOKEN) ?? [];
  const { words, options }: Tokens = { words: [], options: new Map() };
  for (let i = 0; i < tokens.length; i++) {
    const [key, hasEquals] = [tokens[i], tokens[i + 1] === "="];
    if (!hasEquals && !(isModel && /^[a-z]/i.test(key) && isValue(tokens[i + 1]))) {
      words.push(key);
      continue;
    }
    i += hasEquals ? 2 : 1;
    const name = key.toLowerCase();
    let value = tokens[i] ?? "";
    // These take a list, as in "tc=1m 2u", or a name with spaces in it.
    const goesOn = (next: string): boolean =>
      name === "tc"
        ? isValue(next)
        : name === "mfg" && !isValue(next) && !isValue(tokens[i + 2]) && !/^[np]chan$/i.test(next);
    while (tokens[i + 1] && tokens[i + 2] !== "=" && goesOn(tokens[i + 1])) value += `,${tokens[++i]}`;
    options.set(name, { key, value, isRepeated: options.has(name) });
  }
  return { words, options };
}
