import type { Progress } from "@fcsmpc/learn";
import { JOBS, type JobName } from "./jobs.js";

export type Reply = { progress: Progress } | { output: unknown } | { fault: string };

const reply = (message: Reply): void => self.postMessage(message);

self.onmessage = async ({ data: { name, input } }: MessageEvent<{ name: JobName; input: never }>) => {
  try {
    reply({ output: await JOBS[name](input, { onProgress: (progress) => reply({ progress }) }) });
  } catch (error) {
    reply({ fault: (error as Error).message });
  }
};
