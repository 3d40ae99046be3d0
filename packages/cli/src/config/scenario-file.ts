// A whole episode as a file: unlike a table, it also holds the components, the start and the noise.
import { type AnyConverter, type Episode, InputError } from "@fcsmpc/expert";
import { episodeOf } from "@fcsmpc/expert/internal";
import { at } from "../io/errors.js";
import { toJson } from "../io/output.js";
import { readTree } from "./document.js";

const FORMAT = "fcsmpc-scenario";
/** Version 2 adds a constant power, and an inverter's columns and angle; version 3 a DC-DC converter's set-point, a grid, a link's load, and a drive's torque and speed. */
const VERSION = 3;

const versionOf = ({
  profile: { frequency, vref, P, gridInductance, speed },
  scale = {},
}: Episode): number =>
  frequency ? (P || gridInductance || "link" in scale ? 3 : 2) : vref || speed ? 3 : P ? 2 : 1;

export const isScenarioFile = (path: string): boolean => /\.(json|ya?ml)$/i.test(path);

export const serializeScenario = (episode: Episode): string =>
  toJson({
    format: FORMAT,
    version: versionOf(episode),
    ...episode,
  });

export async function readScenario(path: string, converter: AnyConverter): Promise<Episode> {
  const { format = FORMAT, version = VERSION, ...episode } = await readTree(path);
  return at(path, () => {
    if (format !== FORMAT)
      throw new InputError(`this is not a scenario file: its "format" is not "${FORMAT}"`);
    if (version !== 1 && version !== 2 && version !== VERSION)
      throw new InputError(
        `this fcsmpc reads scenario files of version 1 to ${VERSION}, not ${JSON.stringify(version)}`,
      );
    const given = episode as unknown as Episode;
    const checked = episodeOf(converter, given);
    // The set-point stays as it was written, so that one outside its range gets its warning.
    const { vref = checked.profile.vref } = given.profile;
    return { name: path, ...checked, profile: { ...checked.profile, ...(vref && { vref }) } };
  });
}
