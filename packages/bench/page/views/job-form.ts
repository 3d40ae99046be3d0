import type { Progress } from "@fcsmpc/learn";
import { element } from "../dom.js";
import { Runner } from "../jobs/runner.js";

/** Gives the sentence to show when it is done, or undefined if it was stopped. */
type Job = (
  fields: FormData,
  runner: Runner,
  onProgress: (progress: Progress) => void,
) => Promise<string | undefined>;

/**
 * Gives a form its start and cancel buttons, a progress bar and a line of status.
 * The function that it returns replaces that line, unless a job is using it.
 */
export function bindJob(form: HTMLFormElement, verb: string, job: Job): (sentence: string) => void {
  const runner = new Runner();
  const start = element("button", { type: "submit" }, verb);
  const cancel = element(
    "button",
    { type: "button", disabled: true, onclick: () => runner.stop() },
    "Cancel",
  );
  const bar = element("progress", { hidden: true, ariaLabel: `${verb}: progress` });
  const status = element("p", { role: "status" });
  form.append(element("div", { className: "actions" }, start, cancel, bar), status);

  function onProgress({ stage, fraction }: Progress): void {
    bar.value = fraction;
    if (status.textContent !== stage) status.textContent = stage;
  }

  function setRunning(isRunning: boolean): void {
    const [off, on] = isRunning ? [start, cancel] : [cancel, start];
    const hadFocus = document.activeElement === off;
    // One job at a time: a second would spoil a benchmark's timings.
    for (const button of document.querySelectorAll<HTMLButtonElement>("#jobs [type=submit]"))
      button.disabled = isRunning;
    cancel.disabled = bar.hidden = !isRunning;
    if (hadFocus) on.focus({ preventScroll: true });
  }

  form.onsubmit = async (event) => {
    event.preventDefault();
    setRunning(true);
    onProgress({ stage: "starting", fraction: 0 });
    const outcome = await job(new FormData(form), runner, onProgress).catch(
      (error: Error) => `Cannot ${verb.toLowerCase()}: ${error.message}.`,
    );
    runner.stop();
    status.textContent = outcome ?? "Cancelled.";
    setRunning(false);
  };
  return (sentence) => {
    if (bar.hidden) status.textContent = sentence;
  };
}
