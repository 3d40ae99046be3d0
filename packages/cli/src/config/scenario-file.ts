// A whole episode as a file: unlike a table, it also holds the components, the start and the noise.
import { type AnyConverter, type Episode, InputError } from "@fcsmpc/expert";
import { episodeOf } from "@fcsmpc/expert/internal";
import { at } from "../io/errors.js";
import { toJson } from "../io/output.js";
import { readTree } from "./document.js";

const FORMAT = "fcsmpc-scenario";
/** Version 2 adds a constant power, and an inverter's columns and angle. */
const VERSION = 2;

export const isScenarioFile = (path: string): boolean => /\.(json|ya?ml)$/i.test(path);

export const serializeScenario = (episode: Episode): string =>
  toJson({
    format: FORMAT,
    version: episode.profile.frequency || episode.profile.P ? VERSION : 1,
    ...episode,
  });

export async function readScenario(path: string, converter: AnyConverter): Promise<Episode> {
  const { format = FORMAT, version = VERSION, ...episode } = await readTree(path);
  return at(path, () => {
    if (format !== FORMAT)
      throw new InputError(`this is not a scenario file: its "format" is not "${FORMAT}"`);
    if (version !== 1 && version !== VERSION)
      throw new InputError(
        `this fcsmpc reads scenario files of version 1 or ${VERSION}, not ${JSON.stringify(version)}`,
      );
    return { name: path, ...episodeOf(converter, episode as unknown as Episode) };
  });
}
