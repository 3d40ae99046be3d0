import { extended } from "@fcsmpc/expert/internal";
import * as file from "./file.js";

/** Reads a policy from the text of its file, or from that text's parsed JSON. For an inverter's, write `parsePolicy<Inverter>`. */
export const parsePolicy: typeof file.parsePolicy = /* @__PURE__ */ extended(file.parsePolicy);
