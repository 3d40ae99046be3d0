import { byId, showLines } from "./dom.js";
import { latestOf } from "./jobs/latest.js";
import type { Settings } from "./model/episode.js";
import { describeExpert, type Subject, warningsOf } from "./model/subject.js";
import { bindBenchmark } from "./views/benchmark.js";
import { initialSettings, showControls } from "./views/controls.js";
import { acceptPolicies, download } from "./views/files.js";
import { createLiveView, type LiveView } from "./views/live.js";
import { bindTrain } from "./views/train.js";
import { bindVerdict } from "./views/verdict.js";

const describePolicy = ({ policy, expert }: Subject): string =>
  policy
    ? `Policy ${policy.shape}, taught by ${describeExpert(expert)}`
    : "No policy yet: train one below, or drop a policy file here.";

/** Holds the page's state, and connects its parts. Each policy that is opened or trained joins `subjects`. */
export function startApp(subjects: Subject[]): void {
  const list = byId<HTMLSelectElement>("subject");
  let [subject] = subjects;
  let settings = initialSettings(subject);
  let view: LiveView | undefined;
  const judge = bindVerdict();
  const train = bindTrain(() => ({ subject, settings }), add, select);
  const showBenchmark = bindBenchmark(() => subject);

  const compare = latestOf("compare", (input, result, isLast) => {
    if (input.subject === subject) view?.show(result);
    view?.setBusy(!isLast);
  });

  // Far from its targets an exact search is slow, and the waveforms need not wait for that.
  const map = latestOf("map", (input, result, isLast) => {
    if (input.subject === subject) view?.showMap(result);
    byId("decisions").ariaBusy = String(!isLast);
  });

  function updateMap(): void {
    byId("decisions").ariaBusy = "true";
    if (view) map({ subject, settings, plane: view.plane() });
  }

  function update(changes: Partial<Settings> = {}): void {
    settings = { ...settings, ...changes };
    view?.setBusy(true);
    compare({ subject, settings });
    updateMap();
    judge({ subject, settings });
  }

  function showList(): void {
    list.replaceChildren(
      ...subjects.map((each) => new Option(each.label, each.label, false, each === subject)),
    );
  }

  function select(next: Subject): void {
    // Another policy for the same converter meets the same run, so that the two can be compared.
    const { horizon, beamWidth } = next.expert;
    const isSame = JSON.stringify(next.converter) === JSON.stringify(subject.converter);
    settings = isSame ? { ...settings, horizon, beamWidth } : initialSettings(next);
    subject = next;
    if (!isSame) train.suggestUnits();
    train.clearStatus();
    showBenchmark();
    showList();
    byId("policy-facts").textContent = describePolicy(subject);
    byId<HTMLButtonElement>("download").disabled = !subject.policy;
    showLines(byId("file-fault"), []);
    showLines(byId("warnings"), warningsOf(subject.converter));
    showControls(subject, settings, update);
    view?.destroy();
    view = createLiveView(subject, updateMap);
    update();
  }

  function add(next: Subject): Subject {
    const taken = (label: string): boolean => subjects.some((each) => each.label === label);
    let { label } = next;
    for (let copy = 2; taken(label); copy++) label = `${next.label} ${copy}`;
    subjects.push({ ...next, label });
    showList();
    return subjects[subjects.length - 1];
  }

  list.onchange = () => select(subjects[list.selectedIndex]);
  byId("download").onclick = () =>
    subject.policy && download(`${subject.converter.name}-policy.json`, subject.policy.file);
  acceptPolicies((opened) => select(add(opened)));
  select(subject);
}
