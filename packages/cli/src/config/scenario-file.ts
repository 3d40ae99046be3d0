// A whole episode as a file: unlike a table, it also holds the components, the start and the noise.
import { type Converter, type Episode, InputError } from "@fcsmpc/expert";
import { episodeOf } from "@fcsmpc/expert/internal";
import { at } from "../io/errors.js";
import { toJson } from "../io/output.js";
import { readTree } from "./document.js";

const FORMAT = "fcsmpc-scenario";
const VERSION = 1;

export const isScenarioFile = (path: string): boolean => /\.(json|ya?ml)$/i.test(path);

export const serializeScenario = (episode: Episode): string =>
  toJson({ format: FORMAT, version: VERSION, ...episode });

export async function readScenario(path: string, converter: Converter): Promise<Episode> {
  const { format = FORMAT, version = VERSION, ...episode } = await readTree(path);
  return at(path, () => {
    if (format !== FORMAT)
      throw new InputError(`this is not a scenario file: its "format" is not "${FORMAT}"`);
    if (version !== VERSION)
      throw new InputError(
        `this fcsmpc reads scenario files of version ${VERSION}, not ${JSON.stringify(version)}`,
      );
    return { name: path, ...episodeOf(converter, episode as unknown as Episode) };
  });
}
