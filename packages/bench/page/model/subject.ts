import {
  type AnyConverter,
  builtInConverters,
  builtInInverters,
  createExpert,
  type ExpertSettings,
  energyFaults,
  InputError,
} from "@fcsmpc/expert";
import type { AnyPolicy } from "@fcsmpc/learn";
import { pretrainedPolicy, serializePolicy } from "@fcsmpc/learn";

/** What the page shows. It is plain data, so that it can go to a worker. */
export interface Subject {
  /** Its entry in the list of converters. */
  label: string;
  converter: AnyConverter;
  /** The policy's teacher, or else the default expert. */
  expert: ExpertSettings;
  /** `file` is the text of the policy's file. */
  policy?: { file: string; shape: readonly number[] };
}

export const subjectOf = (policy: AnyPolicy, source: string): Subject => ({
  label: `${policy.converter.name} (${source})`,
  converter: policy.converter,
  expert: policy.origin.expert,
  policy: { file: serializePolicy(policy), shape: policy.shape },
});

function builtInSubject(converter: AnyConverter): Subject {
  try {
    return subjectOf(pretrainedPolicy(converter), "pretrained");
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { label: `${converter.name} (no policy)`, converter, expert: createExpert(converter).settings };
  }
}

export const builtInSubjects = (): Subject[] =>
  [...builtInConverters, ...builtInInverters].map(builtInSubject);

export const describeExpert = ({ search, horizon, beamWidth }: ExpertSettings): string =>
  `${search} search with N = ${horizon}${search === "beam" ? `, K = ${beamWidth}` : ""}`;

export const warningsOf = (converter: AnyConverter): string[] =>
  energyFaults(converter).map(({ message }) => `${converter.name} does not conserve energy: ${message}.`);
