import { execFile, spawn } from "node:child_process";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import type { Peer, RemoteContender } from "@fcsmpc/bench/internal";
import { InputError } from "@fcsmpc/expert";
import { CoreController } from "@fcsmpc/expert/internal";
import { ifCutShort } from "../io/link.js";

const SCRIPT = fileURLToPath(new URL("../../peer/peer.py", import.meta.url));

async function findPython(): Promise<{ python: string; versions: string }> {
  const candidates = process.env.PYTHON ? [process.env.PYTHON] : ["python3", "/usr/bin/python3"];
  for (const python of candidates) {
    const probe =
      "import platform, torch; print(f'Python {platform.python_version()}, PyTorch {torch.__version__}')";
    const found = await promisify(execFile)(python, ["-c", probe]).catch(() => undefined);
    if (found) return { python, versions: found.stdout.trim() };
  }
  throw new InputError(
    "--peers needs Python with PyTorch: install it (on Debian, python3-torch), or set PYTHON to one that has it",
  );
}

const split = (values: Float32Array, width: number): number[][] =>
  Array.from({ length: values.length / width }, (_, row) => [
    ...values.subarray(row * width, (row + 1) * width),
  ]);

/** Starts peer.py, which then waits for its turn in each round. */
export async function startPythonPeer(): Promise<Peer & { versions: string; close(): void }> {
  const { python, versions } = await findPython();
  const child = spawn(python, [SCRIPT], {
    env: { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" },
  });
  child.once("exit", ifCutShort({ pid: child.pid as number }));
  let complaints = "";
  child.stderr.on("data", (text) => (complaints += text));
  // A peer that has died shows as a missing answer.
  child.stdin.on("error", () => {});
  const answers = createInterface(child.stdout)[Symbol.asyncIterator]();

  async function ask<Answer>(request: object): Promise<Answer> {
    child.stdin.write(
      `${JSON.stringify(request, (_, value) => (ArrayBuffer.isView(value) ? [...(value as Float32Array)] : value))}\n`,
    );
    const { done, value } = await answers.next();
    if (done) throw new Error(`the Python peer stopped: ${complaints.trim().split("\n").at(-1)}`);
    return JSON.parse(value);
  }

  /** With `kernel`, the peer must first show that it decides the same. */
  async function enter(
    request: { kind: string; rows: number[][]; [key: string]: unknown },
    kernel?: CoreController,
  ): Promise<RemoteContender> {
    const { task, results } = await ask<{ task: number; results: number[] }>(request);
    if (
      kernel &&
      results.filter((mode, row) => mode !== kernel.decideRows(request.rows[row])[0]).length > 2
    ) {
      throw new Error(`the Python peer's ${request.kind} differs from the kernel`);
    }
    return (milliseconds) => ask({ kind: "time", task, milliseconds });
  }

  return {
    versions,
    beam: (expert, rows) =>
      enter(
        { ...CoreController.specOf(expert), kind: "beam", rows: split(rows, expert.featureNames.length) },
        expert,
      ),
    inference: (policy, rows) =>
      enter({ kind: "inference", layers: policy.layers, rows: split(rows, policy.shape[0]) }, policy),
    training: (layers, inputs, labels) =>
      enter({ kind: "training", layers, labels, rows: split(inputs, inputs.length / labels.length) }),
    close: () => void child.kill(),
  };
}
