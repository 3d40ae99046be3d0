// The tokens of one element and of its model. Each is taken by a reader, or is known to be ignorable, or is refused.
import type { Deck, DeviceModel, Element } from "./deck.js";
import { ignoredOn } from "./ignored.js";
import { faultAt } from "./lines.js";
import type { Option, Tokens } from "./tokens.js";

/** The start of a note, and the element that it is about. Remarks with the same start make one note. */
export type Remark = [what: string, about: string];

const MODEL_TYPES: Record<string, string[]> = {
  R: ["R", "RES"],
  L: ["L", "IND"],
  C: ["C", "CAP"],
  S: ["SW", "VSWITCH"],
  D: ["D"],
  M: ["VDMOS", "NMOS", "PMOS"],
};

/** What to do in place of a key that is refused. */
const REMEDIES: Record<string, string> = {
  vser: "A closed switch is only a resistance: remove it, or add its drop at the nominal current to Ron",
  ilimit: "Remove it, and set limits.current in the config",
  oneway: "Remove it, and use a diode as that device of the pair",
};

/** SPICE's default for both the circuit's temperature and that of the values, in °C. */
const ROOM = 27;

/** What is not yet taken of one line. */
class Card {
  readonly words: string[];
  readonly options: Map<string, Option>;

  constructor(
    private readonly reading: Reading,
    readonly line: number,
    /** What an error calls it. */
    readonly owner: string,
    { words, options }: Tokens,
  ) {
    this.words = [...words];
    this.options = new Map(options);
  }

  evaluate(text: string, what: string): number {
    return this.reading.deck.parameters.evaluate({ line: this.line, text }, `the ${what} of ${this.owner}`);
  }

  /** Takes the first word that passes the test. */
  word(test: (word: string) => boolean = () => true): string | undefined {
    const index = this.words.findIndex(test);
    return index < 0 ? undefined : this.words.splice(index, 1)[0];
  }

  /** Takes the first of these synonyms that it has. */
  text(...keys: string[]): string | undefined {
    const option = keys.map((key) => this.options.get(key)).find(Boolean);
    if (!option) return undefined;
    this.options.delete(option.key.toLowerCase());
    if (option.isRepeated) this.reading.remark(`${option.key} stands twice, and the last holds for`);
    return option.value;
  }

  number(...keys: string[]): number | undefined {
    const text = this.text(...keys);
    return text === undefined ? undefined : this.evaluate(text, keys[0]);
  }

  /** A count or a scale, which is 1 if it is left out. */
  factor(...keys: string[]): number {
    const value = this.number(...keys) ?? 1;
    if (value > 0) return value;
    throw faultAt(this, `the ${keys[0]} of ${this.owner} must be above 0, and is ${value}`);
  }
}

export class Reading {
  readonly deck: Deck;
  readonly own: Card;
  /** It is empty if the element has no model in this file. */
  readonly model: Card;
  readonly modelType?: string;
  /** For each note, the keys that it names. */
  readonly #remarks = new Map<string, string[]>();

  constructor(
    outer: Deck,
    readonly element: Element,
  ) {
    const { line, name, letter, scope } = element;
    const deck = { ...outer, ...scope };
    this.deck = deck;
    this.own = new Card(this, line, name, element);
    const named = (word?: string): DeviceModel | undefined => deck.models.get(String(word?.toLowerCase()));
    const types = MODEL_TYPES[letter];
    // A device must name a model, which may be in a library. A passive part may name one beside its value.
    const model =
      types && named(this.own.word((word) => "SDM".includes(letter) || named(word) !== undefined));
    this.model = model
      ? new Card(this, model.line, `the model ${model.name} of ${name}`, model)
      : new Card(this, line, name, { words: [], options: new Map() });
    if (!model) return;
    if (!types.includes(model.type))
      throw faultAt(
        model,
        `${this.model.owner} has the type ${model.type}: write a model of the type ${types.join(" or ")}, with all its parameters`,
      );
    this.modelType = model.type;
    if (model.twin)
      this.remark(
        `the model ${model.name} is on lines ${model.line} and ${model.twin}. As in ngspice, the first holds for`,
      );
  }

  remark(what: string, key?: string): void {
    const keys = this.#remarks.get(what) ?? [];
    this.#remarks.set(what, key ? [...keys, key] : keys);
  }

  /** How many such parts lie in parallel: SPICE's `m=2`, or LTspice's `x2`. */
  count(): number {
    const word =
      "RLC".includes(this.element.letter) && this.own.word((each) => /^x[1-9]\d{0,5}$/i.test(each));
    return this.own.factor("m") * (word ? Number(word.slice(1)) : 1);
  }

  /** The factor on a value that has these temperature coefficients, in 1/K and 1/K². */
  drift(linear = 0, square = 0): number {
    if (linear === 0 && square === 0) return 1;
    const { parameters, temperatures } = this.deck;
    const ofCircuit = (key: "temp" | "tnom"): number => {
      const written = temperatures[key];
      if (written && /^[-+\d.\s,]+$/.test(written.text) && /[\s,]/.test(written.text))
        throw faultAt(
          written,
          `${this.element.name} depends on the temperature, and here are several: keep one`,
        );
      return written ? parameters.evaluate(written, "the temperature") : ROOM;
    };
    const temperature = this.own.number("temp") ?? ofCircuit("temp") + (this.own.number("dtemp") ?? 0);
    const rise = temperature - (this.model.number("tnom", "tref", "t_measured") ?? ofCircuit("tnom"));
    return 1 + linear * rise + square * rise * rise;
  }

  /** Refuses any token that is neither taken nor ignorable. Returns what the user should know. */
  close(): Remark[] {
    const { name, letter } = this.element;
    for (const card of [this.own, this.model]) {
      const rest = [
        ...[...card.options.values()].map(({ key, value }) => [key, `${key}=${value}`]),
        ...card.words.map((word) => [word, word]),
      ];
      for (const [key, token] of rest) {
        const ignored = ignoredOn(letter, key);
        // A key that has lost its value is no flag.
        if (ignored && (token !== key || !ignored.note)) {
          if (ignored.note) this.remark(ignored.note, key);
          continue;
        }
        const remedy = Object.hasOwn(REMEDIES, key.toLowerCase())
          ? REMEDIES[key.toLowerCase()]
          : token === key
            ? "Write a value with no space in it, an expression in {…}, an option as key=value, and a comment after ;"
            : "Check its spelling, or remove it and write the value that the part has at its operating point";
        const cause = token === key ? "is no value or flag that it can have" : "is not modelled";
        throw faultAt(card, `${card.owner} has "${token.slice(0, 60)}", which ${cause}. ${remedy}`);
      }
    }
    return [...this.#remarks].map(([what, keys]) => [
      what,
      keys.length > 0 ? `${name} (${keys.join(", ")})` : name,
    ]);
  }
}
