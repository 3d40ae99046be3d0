// The figures that the paper prints, by study, variant and scenario. None is ours.
type Printed = Record<string, Record<string, Record<string, number | string>>>;

const row = (keys: string[], values: number[]): Record<string, number> =>
  Object.fromEntries(values.map((value, i) => [keys[i], value]));

const basic = (...values: number[]) =>
  row(
    [
      "mseVcf",
      "mseVo",
      "mseIl",
      "overshootVcf",
      "overshootVo",
      "currentViolations",
      "penaltyOver",
      "penaltySag",
      "jSum",
      "jMean",
    ],
    values,
  );
const ablation = (...values: number[]) => row(["mseVo", "mseIl", "overshootVo", "currentViolations"], values);

export const PAPER: Record<string, Printed> = {
  basic: {
    MPC: {
      s1: basic(1.803, 14.13, 0.206, 8.16, 8.93, 0, 0, 0.0007, 10_908, 0.2182),
      s2: basic(0.952, 10.81, 0.175, 3.7, 0.69, 0, 0, 0.0006, 9088.4, 0.1818),
    },
    "paper recipe": {
      s1: basic(1.664, 6.22, 0.096, 4.65, 33.39, 0, 0.0002, 0.0001, 5395.2, 0.1079),
      s2: basic(0.962, 4.03, 0.076, 3.9, 25.49, 0, 0.0001, 0.0001, 4161.8, 0.0832),
      s3: basic(5.17, 33.94, 0.259, 26.95, 48.28, 0, 0.0004, 0.0011),
      training: { validationAccuracy: 0.9174, testAccuracy: 0.9196 },
    },
  },
  ablation: {
    FULL: {
      s1: ablation(13.9237, 0.2118, 7.0795, 0),
      s2: ablation(13.2922, 0.1954, 10.6224, 0),
      s3: ablation(8.5146, 0.2935, 5.3896, 0),
    },
    NO_DAGGER: {
      s1: ablation(14.0757, 0.2885, 7.6754, 0),
      s2: ablation(13.9687, 1.0585, 12.409, 0),
      s3: ablation(8.694, 0.2815, 5.9888, 0),
    },
    NO_DR: {
      s1: ablation(14.1253, 0.2669, 7.2936, 0),
      s2: ablation(13.152, 0.5263, 15.6412, 0),
      s3: ablation(16.0551, 23.0244, 10.9562, 0),
    },
    NO_EXPERT: {
      s1: ablation(15_666.8631, 2461.4469, 738.6373, 1939),
      s2: ablation(219_519.8731, 12_721.0718, 720.7855, 40_333),
      s3: ablation(380_609.4699, 18_813.3168, 877.9873, 42_861),
    },
  },
  transfer: {
    MPC: { moderate: { mseVo: 3.95, overshootVo: 0.2 }, strong: { mseVo: 2.33 } },
    Source: { training: { testAccuracy: 0.86 } },
    Scratch: { training: { testAccuracy: "0.80–0.83" }, moderate: { mseVo: 7.74 }, strong: { mseVo: 336.9 } },
    Transfer: {
      training: { testAccuracy: 0.94 },
      moderate: { mseVo: 3.71, overshootVo: 0.2 },
      strong: { mseVo: 3.01, overshootVo: 3.24 },
    },
  },
};
