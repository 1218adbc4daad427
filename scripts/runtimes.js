// Where the three runtimes are, and how each runs a script or the tests.
import { spawnSync } from "node:child_process";
import { delimiter } from "node:path";
import process from "node:process";
import { fileURLToPath } from "node:url";

/** The checkout, with a final slash. */
export const root = fileURLToPath(new URL("../", import.meta.url));

/** The environment for child processes: the installed tools come first on its PATH. */
export const env = {
  ...process.env,
  PATH: `${root}node_modules/.bin${delimiter}${process.env.PATH}`,
  DENO_NO_UPDATE_CHECK: "1",
};

/**
 * For each runtime, the arguments that go before a script, test files, or a module to preload.
 * `test` takes the path for a JUnit report.
 */
export const runtimes = {
  deno: {
    run: ["run", "-A"],
    test: (report) => ["test", "-A", "--no-check", `--junit-path=${report}`],
    preload: "--preload",
  },
  bun: {
    run: ["run"],
    test: (report) => [
      ...["test", "--timeout", "120000", "--only-failures"],
      ...["--reporter=junit", `--reporter-outfile=${report}`],
    ],
    preload: "--preload",
  },
  node: {
    run: [],
    test: (report) => [
      ...["--test", "--test-reporter=spec", "--test-reporter-destination=stdout"],
      ...["--test-reporter=junit", `--test-reporter-destination=${report}`],
    ],
    preload: "--import",
  },
};

/** Whether a command is installed. */
export function isInstalled(command) {
  // Where there is no Node, Deno answers to its name, but cannot run its test runner.
  if (command === "node") {
    const { stdout } = spawnSync("node", ["-p", "typeof Deno"], { env, encoding: "utf8" });
    return stdout?.trim() === "undefined";
  }
  return !spawnSync(command, ["--version"], { env, stdio: "ignore" }).error;
}
