// The options that every long job takes, as keys to spread into its own schema. Null is the same as none.
import * as z from "zod/mini";

/** An object with these methods. Its class is not asked for, as it may come from another realm or library. */
export const withMethods = (methods: readonly string[], what: string) =>
  z.optional(
    z.custom(
      (value) => value === null || methods.every((name) => typeof Object(value)[name] === "function"),
      `must be ${what}`,
    ),
  );

const isPool = ({ size = 1, run }: Record<string, unknown>): boolean =>
  typeof run === "function" && Number.isInteger(size) && (size as number) >= 1;

/** Those of `Watch`. */
export const watchKeys = {
  onProgress: z.optional(
    z.custom((value) => value === null || typeof value === "function", "must be a function"),
  ),
  signal: withMethods(["throwIfAborted"], "an AbortSignal, such as the `signal` of an AbortController"),
};

/** Those of `Parallel`. */
export const parallelKeys = {
  ...watchKeys,
  // `pool: isLarge && pool` gives false.
  pool: z.optional(
    z.custom(
      (value) => !value || isPool(Object(value)),
      "must be a pool of at least one worker, such as createWorkerPool(2) of fcsmpc/learn/node makes",
    ),
  ),
};
