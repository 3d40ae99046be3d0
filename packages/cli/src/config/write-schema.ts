// The last step of the build: ships the config's JSON Schema as a file.
import { writeFileSync } from "node:fs";
import { toJson } from "../io/output.js";
import { configJsonSchema } from "./schema.js";

writeFileSync(new URL("../config.schema.json", import.meta.url), toJson(configJsonSchema()));
