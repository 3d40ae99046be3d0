import { driveModel } from "./model.js";
import { parseDrive } from "./schema.js";

/** All that a simulation needs of this folder. */
export const DRIVES = { parse: parseDrive, model: driveModel };
