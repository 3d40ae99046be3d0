import type { Converter } from "@fcsmpc/expert";
import type { Column } from "./header.js";

/** A converter's features, as the columns of a table. */
export const featureColumns = ({ states }: Converter): Column[] => [
  ...states.map(({ name, unit }) => ({ name, unit })),
  { name: "iref", unit: "A" },
  { name: "vin", unit: "V" },
  { name: "io", unit: "A" },
];
