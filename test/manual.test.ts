// Runs the `sh` blocks of the README and the guides as a reader would: each page in a folder of its own, from the top.
// A block of YAML is saved there too, if its first line is a comment with a file's name.
import { once } from "node:events";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { quickRecipe, workspace } from "../packages/cli/test/support.js";
import { blocksOf, pages, root } from "../scripts/manual.js";

/** Commands that are not run here, and what runs them. */
const RUN_ELSEWHERE: [RegExp, string][] = [
  [/^(npm (ci|test|run (build|test:system|lint|typecheck))|\.ci\/run)$/, ".ci/run"],
  [/^(git clone|npm (install|pack))\b/, "packaging.test.ts"],
  [/^node examples\/(distill|environment|own-controller|time-decisions)\.js$/, "packaging.test.ts"],
  [/^fcsmpc reproduce --quick$/, "reproduce.test.ts"],
];

/** What is appended to a long command. With `mayFail`, so little work may end in the verdict FAIL. */
const SHORTENED: { command: RegExp; append: string; mayFail?: boolean }[] = [
  {
    command: /^fcsmpc distill/,
    append: `${quickRecipe} --set recipe.data.heldOut=500 --set recipe.dagger.screened=2 --set expert.horizon=1 --workers 1`,
    mayFail: true,
  },
  {
    command: /^fcsmpc distill.*(--recipe best|(pretrained|compact)\/\S+\.yaml)/,
    append: "--set recipe.refine.episodes=8 --set recipe.refine.lookahead=1 --set recipe.refine.evolution=1",
  },
  { command: /^fcsmpc tune/, append: "--effort 0.01 --set expert.horizon=2 --workers 1", mayFail: true },
  { command: /^fcsmpc stress/, append: "--episodes 2 --workers 1", mayFail: true },
  { command: /^fcsmpc tradeoff/, append: "--set expert.horizon=1" },
  { command: /^fcsmpc bench/, append: "--quick" },
  { command: /^fcsmpc reproduce$/, append: "ablation" },
  { command: /^fcsmpc reproduce/, append: "--quick --seeds 2 --set recipe.epochs=1" },
  { command: /^fcsmpc serve/, append: "--port 0" },
];

/** The parts of a clone that commands name. They are copied, as a command may write there. */
const FROM_THE_CLONE = ["examples", "packages/learn/pretrained", "packages/learn/compact"];

/** The files that a page asks its reader to bring. */
const OWN_FILES = {
  "scope.csv": "Time,CH1,CH2\n0,24,0.2\n0.002,20,0.2\n0.004,20,0.1\n",
};

const { scripts } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** The build that `npm start` begins with has already run. */
const START = scripts.start.replace(/.*fcsmpc\.js/, "fcsmpc");

const commandsIn = (text: string): string[] =>
  text
    .replaceAll("\\\n", " ")
    .replace(/(^|\s)#.*/gm, "")
    .split(/\n|&&/)
    .map((line) =>
      line
        .trim()
        .replace(/\bnpx fcsmpc/g, "fcsmpc")
        .replace(/^npm start( --(?= ))?/, START),
    )
    .filter((command) => command && !RUN_ELSEWHERE.some(([pattern]) => pattern.test(command)));

/** The name in a first line such as `# lcl.yaml`. */
const savedAs = (text: string): string | undefined => /^# (\S+\.yaml)\n/.exec(text)?.[1];

describe.each(pages.filter((page) => blocksOf(page).some(({ language }) => language === "sh")))(
  "%s",
  { concurrent: true },
  (page) => {
    const { path, shell, start, write } = workspace();
    const moves: string[] = [];

    async function serve(command: string): Promise<void> {
      const server = start(command.replace("fcsmpc ", ""));
      const exit = once(server, "exit");
      try {
        const [url] = await Promise.race([once(server.stdout, "data"), exit]);
        expect(String(url), command).toMatch(/^http:/);
        expect((await fetch(String(url))).status, command).toBe(200);
      } finally {
        server.kill();
        await exit;
      }
    }

    async function run(written: string): Promise<void> {
      const changes = SHORTENED.filter(({ command }) => command.test(written));
      // The settings go before any pipe or redirection.
      const command = written.replace(/(?= [|>])|$/, changes.map(({ append }) => ` ${append}`).join(""));
      if (command.startsWith("fcsmpc serve")) return serve(command);
      const { code, stdout, stderr } = await shell(["set -eo pipefail", ...moves, command].join("; "));
      if (command.startsWith("cd ")) moves.push(command);
      const isVerdict = code === 1 && stdout.startsWith("FAIL. ") && !/^error: /m.test(stderr);
      if (isVerdict && changes.some(({ mayFail }) => mayFail)) return;
      expect(code, `${command}\n${stdout}\n${stderr}`).toBe(0);
    }

    test(`the commands in ${page} run`, async () => {
      for (const folder of FROM_THE_CLONE) cpSync(join(root, folder), path(folder), { recursive: true });
      for (const [name, text] of Object.entries(OWN_FILES)) write(name, text);
      for (const { language, text } of blocksOf(page)) {
        const name = language === "yaml" && savedAs(text);
        if (name) write(name, text);
        if (language === "sh") for (const command of commandsIn(text)) await run(command);
      }
    });
  },
);

test("no command hides from this test in a block of another kind", () => {
  const hidden = pages.flatMap((page) =>
    blocksOf(page).filter(
      ({ language, text }) => language !== "sh" && /^ *(\$ )?(npx )?fcsmpc [a-z]+( -|$)/m.test(text),
    ),
  );
  expect(hidden).toEqual([]);
});
