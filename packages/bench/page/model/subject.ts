import {
  type AnyConverter,
  builtInConverters,
  builtInInverters,
  createExpert,
  defineConverter,
  type ExpertSettings,
  energyFaults,
  InputError,
} from "@fcsmpc/expert";
import { EXAMPLE_DRIVES } from "@fcsmpc/expert/internal";
import type { AnyPolicy } from "@fcsmpc/learn";
import { compactPolicy, pretrainedPolicy, serializePolicy } from "@fcsmpc/learn";
import { describeShape } from "@fcsmpc/learn/internal";

/** What the page shows. It is plain data, so that it can go to a worker. */
export interface Subject {
  /** Its entry in the list of converters. */
  label: string;
  converter: AnyConverter;
  /** The policy's teacher, or else the default expert. */
  expert: ExpertSettings;
  /** `file` is the text of the policy's file. */
  policy?: { file: string; shape: string };
}

export const subjectOf = (policy: AnyPolicy, source: string): Subject => ({
  label: `${policy.converter.name} (${source})`,
  converter: policy.converter,
  expert: policy.origin.expert,
  policy: { file: serializePolicy(policy), shape: describeShape(policy) },
});

function builtInSubject(converter: AnyConverter): Subject {
  try {
    return subjectOf(pretrainedPolicy(converter), "pretrained");
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { label: `${converter.name} (no policy)`, converter, expert: createExpert(converter).settings };
  }
}

export const builtInSubjects = (): Subject[] => [
  ...[...builtInConverters, ...builtInInverters].map(builtInSubject),
  ...builtInInverters.map((each) => subjectOf(compactPolicy(each), "compact")),
  ...Object.values(EXAMPLE_DRIVES).map((design) => builtInSubject(defineConverter(design))),
];

export const describeExpert = ({ search, horizon, beamWidth }: ExpertSettings): string =>
  `${search} search with N = ${horizon}${search === "beam" ? `, K = ${beamWidth}` : ""}`;

export const warningsOf = (converter: AnyConverter): string[] =>
  energyFaults(converter).map(({ message }) => `${converter.name} does not conserve energy: ${message}.`);
