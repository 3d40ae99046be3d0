import { InputError } from "@fcsmpc/core-as";
import { closest, distance } from "fastest-levenshtein";
import * as z from "zod/mini";

/** The end of a message about an unknown name: the nearest known one, or else all of them. */
export function suggest(name: string, known: readonly string[]): string {
  const lower = known.map((candidate) => candidate.toLowerCase());
  const nearest = known.length > 0 ? closest(name.toLowerCase(), lower) : undefined;
  return nearest !== undefined && distance(name.toLowerCase(), nearest) <= Math.max(1, name.length / 3)
    ? `did you mean "${known[lower.indexOf(nearest)]}"?`
    : `the choices are ${known.join(", ")}`;
}

function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 60));
  if (typeof value === "function") return "a function";
  if (Array.isArray(value))
    return value.length > 4 ? `a list of ${value.length}` : `[${value.map(shown).join(", ")}]`;
  return typeof value === "object" && value !== null ? "a set of keys" : String(value);
}

const TYPE_NAMES: Record<string, string> = {
  number: "a finite number",
  int: "a whole number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  tuple: "a list",
  object: "a set of keys",
  record: "a set of keys",
};

function explain(issue: z.core.$ZodRawIssue): string | undefined {
  const not = `, not ${shown(issue.input)}`;
  const counted = (origin: string): string => ({ array: " entries", string: " characters" })[origin] ?? "";
  switch (issue.code) {
    case "unrecognized_keys": {
      const known = Object.keys((issue.inst as z.ZodMiniObject).shape);
      return `has an unknown key "${issue.keys[0]}": ${suggest(issue.keys[0], known)}`;
    }
    case "invalid_type":
      if (issue.input === undefined) return "is missing";
      if (
        issue.expected === "number" &&
        typeof issue.input === "string" &&
        /^-?\d+(\.\d+)?$/.test(issue.input)
      )
        return `must be a finite number${not}: leave out the quotes`;
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}${not}`;
    case "invalid_value":
      return `must be ${issue.values.map(shown).join(" or ")}${not}`;
    case "too_small":
      return `must be ${issue.inclusive ? "at least" : "above"} ${issue.minimum}${counted(issue.origin)}${not}`;
    case "too_big":
      return `must be ${issue.inclusive ? "at most" : "below"} ${issue.maximum}${counted(issue.origin)}${not}`;
    case "invalid_key":
      return issue.issues[0]?.message;
    default:
      return undefined;
  }
}

/** Parses a value, or throws an InputError that names `subject`, the key and the cause. */
export function validate<Schema extends z.ZodMiniType>(
  schema: Schema,
  value: unknown,
  subject: string,
): z.output<Schema> {
  const result = schema.safeParse(value, { error: explain });
  if (result.success) return result.data;
  // A misspelt key also makes the right one go missing: the misspelling is the cause.
  const { issues } = result.error;
  const { path, message } = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  throw new InputError(
    path.length > 0 ? `${subject}: ${path.join(".")} ${message}` : `${subject} ${message}`,
  );
}

export const seedSchema = z.int().check(z.gte(0));

export const intervalOf = (bound: z.ZodMiniNumber) =>
  z
    .tuple([bound, bound])
    .check(z.refine(([low, high]) => low <= high, "must be [low, high], with the low end first"));

// zod/mini keeps a browser bundle small, at the price of longer spellings: these are the common ones.
export const between = (least: number, most: number) => z.number().check(z.gte(least), z.lte(most));
export const whole = (least: number, most: number) => z.int().check(z.gte(least), z.lte(most));
export const positive = (least: number, most: number) =>
  z.number().check(z.positive(), z.gte(least), z.lte(most));

/** For a key that is checked elsewhere. */
export const anything = z.optional(z.unknown());

/** The same object without its undefined entries, so that spreading it overrides only what is set. */
export const defined = <T extends object>(value?: T): T =>
  Object.fromEntries(Object.entries(value ?? {}).filter(([, entry]) => entry !== undefined)) as T;
