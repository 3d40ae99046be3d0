import {
  builtInConverters,
  type Converter,
  createExpert,
  type ExpertSettings,
  energyFaults,
  fcTlbcAsPrinted,
} from "@fcsmpc/expert";
import { type Policy, pretrainedPolicy, serializePolicy } from "@fcsmpc/learn";

/** What the page shows. It is plain data, so that it can go to a worker. */
export interface Subject {
  /** Its entry in the list of converters. */
  label: string;
  converter: Converter;
  /** The policy's teacher, or else the default expert. */
  expert: ExpertSettings;
  /** `file` is the text of the policy's file. */
  policy?: { file: string; shape: readonly number[] };
}

export const subjectOf = (policy: Policy, source: string): Subject => ({
  label: `${policy.converter.name} (${source})`,
  converter: policy.converter,
  expert: policy.origin.expert,
  policy: { file: serializePolicy(policy), shape: policy.shape },
});

export const builtInSubjects = (): Subject[] =>
  builtInConverters.map((converter) =>
    converter === fcTlbcAsPrinted
      ? { label: `${converter.name} (no policy)`, converter, expert: createExpert(converter).settings }
      : subjectOf(pretrainedPolicy(converter), "pretrained"),
  );

export const warningsOf = (converter: Converter): string[] =>
  energyFaults(converter).map(({ message }) => `${converter.name} does not conserve energy: ${message}.`);
