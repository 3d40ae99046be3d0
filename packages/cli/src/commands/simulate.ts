import { existsSync } from "node:fs";
import { basename } from "node:path";
import { describeFailure, figure, STAGE_COST, verdictTable } from "@fcsmpc/bench/view";
import {
  createSimulator,
  DivergenceError,
  type Episode,
  InputError,
  isInverter,
  type Outcome,
  scenarios,
  specVerdict,
} from "@fcsmpc/expert";
import {
  describeAssumptions,
  describeUnjudged,
  describeWidening,
  modelOf,
  parseQuantity,
  short,
} from "@fcsmpc/expert/internal";
import { spiceNetlist } from "@fcsmpc/learn";
import { MOST_SPICE_PERIODS, secondsInLoop, wiringOf } from "@fcsmpc/learn/internal";
import type { Config } from "../config/config.js";
import {
  announceExcursions,
  announceUnproven,
  announceWarnings,
  loadController,
  loadPwm,
  PWM,
  type PwmFlags,
} from "../config/controller.js";
import { isScenarioFile, readScenario } from "../config/scenario-file.js";
import { finalSetPoint, scenarioWarnings } from "../config/scenario-warnings.js";
import { at } from "../io/errors.js";
import { requireWritable, toJson, writeFile } from "../io/output.js";
import { announce, confirmed, note, print, printTable, watched, wrapped } from "../io/terminal.js";
import { fieldOrientedTable } from "../report/drive.js";
import { metricsTable } from "../report/metric-tables.js";
import { pwmSettingsTable } from "../report/pwm.js";
import type { TableOptions } from "../table/read.js";
import { readProfile, readSetPoints } from "../table/scenario.js";
import { traceLines } from "../table/write.js";

export interface SimulateFlags extends PwmFlags, TableOptions {
  controller: string;
  scenario: string;
  duration?: string;
  cold?: boolean;
  pll?: boolean;
  interpolate?: boolean;
  trace?: string;
  spice?: string;
  modeNumbers?: boolean;
  force?: boolean;
  json?: boolean;
}

async function loadEpisode(flags: SimulateFlags, { converter, seed }: Config): Promise<Episode> {
  const { scenario: name, duration: text } = flags;
  const duration = text === undefined ? undefined : await at("--duration", () => parseQuantity(text, "s"));
  const start = flags.cold ? "cold" : undefined;
  const unused = (["columns", "decimal", "run", "interpolate"] as const).find((flag) => flags[flag]);
  if (unused && (Object.hasOwn(scenarios, name) || isScenarioFile(name)))
    throw new InputError(`--${unused} is for a table, and --scenario ${name} is none`);
  if (Object.hasOwn(scenarios, name))
    return scenarios[name as keyof typeof scenarios]({ seed, duration, start })(converter);
  if (isScenarioFile(name))
    return {
      ...(await readScenario(name, converter)),
      ...(duration !== undefined && { duration }),
      ...(flags.cold && { start }),
    };
  if (/^\w+$/.test(name) && !existsSync(name))
    throw new InputError(
      `--scenario takes ${Object.keys(scenarios).join(", ")} or a file, and "${name}" is none`,
    );
  const [options, usual] = [{ ...flags, duration, onNote: note }, scenarios.s1()(converter).duration];
  const table = isInverter(converter)
    ? readSetPoints(name, options, modelOf(converter), usual)
    : readProfile(name, options, {
        duration: usual,
        ...converter.nominal,
        vref: converter.ranges.vref && converter.vref,
      });
  return { ...(await table), start, noiseSeed: seed };
}

/** ngspice takes about a minute for this many periods. */
const SLOW_SPICE_PERIODS = 5000;
/** And seconds for this many. */
const QUICK_SPICE_PERIODS = 1000;

function requireNetlist({ converter }: Config, { duration }: Episode): void {
  wiringOf(converter);
  const periods = Math.round(duration / converter.period);
  if (periods > MOST_SPICE_PERIODS)
    throw new InputError(`--spice takes at most ${MOST_SPICE_PERIODS} periods: pass a shorter --duration`);
  if (periods > SLOW_SPICE_PERIODS)
    note(
      `ngspice is very slow on ${periods} periods: a --duration of ${short(1e3 * QUICK_SPICE_PERIODS * converter.period)}ms takes it seconds`,
    );
}

/** A run shorter than this, in ms, shows no progress. */
const QUIET_MS = 1000;

export async function run(flags: SimulateFlags): Promise<void> {
  const isPwm = flags.controller === PWM;
  if (isPwm && flags.spice !== undefined)
    throw new InputError(
      "--spice replays one mode a period, and pwm switches within the periods: leave it out",
    );
  if (!isPwm && flags.carrier !== undefined) throw new InputError("--carrier is for --controller pwm");
  const { config, controller } = await (isPwm
    ? loadPwm(flags)
    : loadController(flags.controller, flags, [PWM]));
  const pwm = "modulatorFor" in controller ? controller.settings : undefined;
  const { converter } = config;
  await requireWritable(
    [flags.trace, flags.spice].filter((path) => path !== undefined),
    flags.force,
  );
  const episode = await loadEpisode(flags, config);
  if (flags.spice !== undefined) requireNetlist(config, episode);
  const warnings = [...announceWarnings(config), ...announce(scenarioWarnings(converter, episode))];
  const caution = (text: string) => warnings.push(...announce([text]));

  const seconds = await confirmed(() =>
    secondsInLoop(converter, controller, episode.duration / converter.period, () => episode),
  );
  const modes: number[] = [];
  let outcome: Outcome | DivergenceError | undefined;
  await watched(async ({ onProgress }) => {
    const started = performance.now();
    async function* lines(): AsyncGenerator<string> {
      const chunks = createSimulator(converter, controller, { pll: flags.pll }).stream(episode, {
        trace: Boolean(flags.trace ?? flags.spice),
      });
      try {
        let next = chunks.next();
        for (; !next.done; next = chunks.next()) {
          const { trace, step, steps } = next.value;
          if (trace && flags.spice) modes.push(...trace.modes);
          if (trace && flags.trace) yield traceLines(trace, flags.modeNumbers);
          if (performance.now() - started > QUIET_MS)
            onProgress({ stage: "simulating", fraction: step / steps });
        }
        outcome = next.value;
      } catch (error) {
        // The trace up to a divergence is worth keeping.
        if (!(error instanceof DivergenceError)) throw error;
        outcome = error;
      }
    }
    await (flags.trace ? writeFile(flags.trace, lines(), flags.force) : lines().next());
    if (flags.spice)
      await writeFile(
        flags.spice,
        spiceNetlist(converter, episode, modes, `${basename(flags.spice)}.txt`),
        flags.force,
      );
  }, seconds);

  const about = {
    converter: converter.name,
    controller: flags.controller,
    pwm,
    scenario: episode.name,
    duration: episode.duration,
    warnings,
  };
  if (outcome instanceof DivergenceError) {
    if (flags.json) print(toJson({ ...about, divergedAt: outcome.time, trip: outcome.trip }));
    throw outcome;
  }
  const { metrics, checks, unjudged, excursions, interventions, unproven } = outcome as Outcome;
  const verdict = specVerdict(
    { ["settings" in controller && !pwm ? "expert" : "policy"]: { checks, unjudged } },
    { converter, expert: config.expert, pll: flags.pll },
  );
  const failures = checks.filter(({ passed }) => !passed).map(describeFailure);
  for (const failure of failures) caution(`the spec is not met: ${failure}`);
  // A policy's failure may be its expert's, and one run cannot tell. No setting helps until the circuit is mended.
  const [cause] = ["circuit", "expert"].flatMap((whose) =>
    verdict.rows.filter(({ fault }) => fault === whose),
  );
  if (cause) note(`the fault is the ${cause.fault}'s. ${cause.advice}`);
  for (const gap of describeUnjudged(verdict)) note(`n${gap.slice(1, -1)}`);
  const vref = finalSetPoint(converter, episode);
  if (metrics.thdPercent === null && !modelOf(converter).shaft)
    caution(
      "the run is too short for a THD: its set-points must hold for a cycle to settle, and then for a whole cycle more",
    );
  if (metrics.forbiddenTransitions)
    caution(`${metrics.forbiddenTransitions} transitions went straight between N and P`);
  if (vref !== undefined && Math.abs(metrics.sseVo) > 0.2 * vref)
    caution(`the output ends at ${figure(vref + metrics.sseVo)} V, far from its reference of ${vref} V`);
  warnings.push(...announceUnproven(unproven), ...announceExcursions(excursions));
  if (flags.json)
    return print(
      toJson({
        ...about,
        metrics,
        checks,
        unjudged,
        assumptions: verdict.assumptions,
        excursions,
        interventions,
      }),
    );
  if (pwm) printTable("bandwidth" in pwm ? fieldOrientedTable(pwm) : pwmSettingsTable(pwm));
  printTable(verdictTable(verdict, pwm && PWM));
  print([...describeWidening(verdict), ...describeAssumptions(verdict.assumptions)].map(wrapped).join(""));
  const table = metricsTable(
    `${converter.name} on ${episode.name}, ${Number(episode.duration.toPrecision(6))} s`,
    converter,
    [[flags.controller, { metrics }]],
  );
  printTable({
    ...table,
    rows: [
      ...table.rows,
      ...(interventions === undefined ? [] : [["guard's interventions", String(interventions)]]),
    ],
    note: STAGE_COST,
  });
}
