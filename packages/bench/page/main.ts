import { createEnvironment, fcTlbc } from "@fcsmpc/expert";
import { startApp } from "./app.js";
import { byId, showLines } from "./dom.js";
import { builtInSubjects } from "./model/subject.js";

const startup = byId("startup");
try {
  // This compiles the kernels, which says so plainly if the browser has no WASM SIMD.
  createEnvironment(fcTlbc);
  const subjects = builtInSubjects();
  byId("app").hidden = false;
  startApp(subjects);
  startup.remove();
} catch (error) {
  startup.className = "warnings";
  showLines(startup, [
    `The page cannot start: ${(error as Error).message}. Try a current Chrome, Edge, Firefox or Safari.`,
  ]);
}
