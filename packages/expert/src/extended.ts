// The functions that bring the extensions into a bundle.
import * as expert from "./control/expert.js";
import * as converter from "./describe/converter.js";
import * as define from "./describe/define.js";
import { extended } from "./describe/extended.js";

export const createExpert: typeof expert.createExpert = /* @__PURE__ */ extended(expert.createExpert);
export const defineConverter: typeof define.defineConverter = /* @__PURE__ */ extended(
  define.defineConverter,
);
export const parseConverter: typeof converter.parseConverter = /* @__PURE__ */ extended(
  converter.parseConverter,
);
