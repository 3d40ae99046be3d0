export const EXIT = { failed: 1, badInput: 2, stopped: 130 } as const;

/** Ctrl-C, a job scheduler, and a terminal that closes. */
export const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

export const exitCodeOf = (error: Error): number =>
  error.name === "InputError" ? EXIT.badInput : EXIT.failed;
