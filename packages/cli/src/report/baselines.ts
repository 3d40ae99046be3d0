import { figure, type Table } from "@fcsmpc/bench/view";
import type { BaselineFigures, Baselines } from "@fcsmpc/learn/internal";
import { shellWord } from "../io/wording.js";

/** A cost that is lower by less than this share is almost the same. */
const MARGIN = 0.05;

const percent = (share: number): string => `${figure(100 * Math.abs(share), 2)}%`;
const listed = (items: string[]): string => new Intl.ListFormat("en").format(items);

/** In words, and the horizon of a search that does as well as the policy, if one does. */
function ofCost({ episodes, policy, expert, searches }: Baselines): [text: string, substitute?: number] {
  const shorter = searches.filter(({ horizon }) => horizon < expert.horizon);
  if (shorter.length === 0)
    return ["The expert looks one period ahead, so there is no long horizon to gain from"];
  const { costRatio: own } = policy;
  if (own === null)
    return ["What the long horizon bought is not known, as the policy or its expert diverged or tripped"];
  const whole = shorter.flatMap(({ costRatio, ...rest }) =>
    costRatio === null ? [] : { ...rest, cost: costRatio },
  );
  const cheapest = (among: typeof whole): (typeof whole)[number] =>
    among.reduce((a, b) => (b.cost < a.cost ? b : a));
  const costsAgainst = ({ cost, horizon }: (typeof whole)[number]): string =>
    `costs ${percent(1 - own / cost)} ${own > cost ? "more" : "less"} than the search of N = ${horizon}`;
  // A search that fails more often than the policy is no substitute, whatever it costs.
  const rivals = whole.filter(({ failed }) => failed <= policy.failed);
  if (rivals.length === 0) {
    const failures = listed(shorter.map(({ horizon, failed }) => `${failed} for N = ${horizon}`));
    const cost = whole.length > 0 ? `, and ${costsAgainst(cheapest(whole))}` : ", which diverge";
    return [
      `With the same weights, the long horizon bought better control: the policy fails the spec in ${policy.failed} of ${episodes} episodes, against ${failures}${cost}`,
    ];
  }
  /** Whether a cost is clearly below that of a search. The expert's is 1. */
  const beats = (ours: number, { cost }: { cost: number }): boolean => ours <= (1 - MARGIN) * cost;
  const rival = rivals.find((each) => !beats(Math.min(own, 1), each)) ?? cheapest(rivals);
  const against = `the policy ${costsAgainst(rival)}`;
  if (beats(1, rival))
    return [
      beats(own, rival)
        ? `With the same weights, the long horizon bought a lower cost: ${against}`
        : `The long horizon lowers the expert's cost by ${percent(1 - 1 / rival.cost)}, but training lost that gain: ${against}`,
    ];
  return beats(own, rival)
    ? [`The long horizon bought almost nothing, but training beat the expert: ${against}`]
    : [`The long horizon bought almost nothing: ${against}, which needs no network`, rival.horizon];
}

function ofThd({ thd, searches }: Baselines): string {
  if (!thd) return "";
  const rivals = [
    ...searches.map(({ horizon }, i) => ({ name: `a retuned N = ${horizon}`, value: thd.searches[i] })),
    { name: "ideal PWM", value: thd.pwm },
  ].flatMap(({ name, value }) => (value === null ? [] : `${figure(value, 3)}% for ${name}`));
  return rivals.length === 0
    ? ""
    : `; at its ${Math.round(thd.frequency)} Hz the policy's THD is ${figure(thd.policy, 3)}% of the fundamental, against ${listed(rivals)}`;
}

/** What the long horizon bought, in a sentence. */
export const describeBaselines = (baselines: Baselines): string =>
  `${ofCost(baselines)[0]}${ofThd(baselines)}.`;

/** The command that exports the search which does as well as the policy, if one does. `config` is the path of the run's. */
export function substituteCommand(baselines: Baselines, config: string): string | undefined {
  const [, horizon] = ofCost(baselines);
  return horizon === undefined
    ? undefined
    : `fcsmpc export exact --config ${shellWord(config)} --set expert.horizon=${horizon} --format c`;
}

export function baselinesTable({ episodes, policy, expert, searches, thd }: Baselines): Table {
  const row = (label: string, key: keyof BaselineFigures): string[] => [
    label,
    ...[policy, expert, ...searches].map((each) => figure(each[key])),
    ...(thd ? [""] : []),
  ];
  return {
    title: `Is a network needed? On the same ${episodes} episodes`,
    head: [
      "",
      "policy",
      `expert, N = ${expert.horizon}`,
      ...searches.map(({ horizon }) => `N = ${horizon}`),
      ...(thd ? ["ideal PWM"] : []),
    ],
    rows: [
      row("mean stage cost ÷ the expert's", "costRatio"),
      row("episodes that fail the spec or diverge", "failed"),
      row("device switching frequency (Hz)", "frequency"),
      ...(thd
        ? [
            [
              `THD at ${Math.round(thd.frequency)} Hz (% of fundamental)`,
              figure(thd.policy, 3),
              "",
              ...[...thd.searches, thd.pwm].map((value) => figure(value, 3)),
            ],
          ]
        : []),
    ],
    note: `The short searches have the expert's weights, and other weights may suit them better.${
      thd
        ? " For the THD, at the nominal point, they are retuned to their best at the policy's frequency. A rival that does not reach it has no figure."
        : ""
    }`,
  };
}
