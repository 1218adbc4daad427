// Runs every check. Words on the command line choose steps by name: `npm test -- lint bun`.
// It prints a line for each step, the names of skipped tests, and the output of a step that fails.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, sep } from "node:path";
import process from "node:process";
import { testsInReport } from "./junit.js";
import { env, isInstalled, root, runtimes } from "./runtimes.js";

/** Folders of tests/ whose results depend on the kernel. They also run without WebAssembly. */
const KERNEL_FOLDERS = ["scan", "text", "blocks", "byte_reader", "search", "seek", "json", "csv"];
/** Folders of tests/ that run on Node alone, and start the other runtimes themselves. */
const SYSTEM_FOLDERS = ["cli", "system"];

const allFiles = readdirSync(`${root}tests`, { recursive: true })
  .filter((path) => path.endsWith(".test.js"));
const isIn = (folders, path) => folders.includes(path.split(sep)[0]);

// The tests of tests/std/ need JSR, and have a command of their own.
const suiteFiles = allFiles.filter((path) => !isIn([...SYSTEM_FOLDERS, "std"], path));
const kernelFiles = allFiles.filter((path) => isIn(KERNEL_FOLDERS, path));
const systemFiles = allFiles.filter((path) => isIn(SYSTEM_FOLDERS, path));

const scratch = mkdtempSync(join(tmpdir(), "chunkwise-report-"));
process.once("exit", () => rmSync(scratch, { recursive: true, force: true }));
const report = join(scratch, "junit.xml");

/** The command that runs test files on a runtime. */
const testing = (runtime, files, ...flags) => [
  runtime,
  ...runtimes[runtime].test(report),
  ...flags,
  ...files.map((path) => `./tests/${path}`),
];

const withoutWasm = (runtime) => [runtimes[runtime].preload, "./tests/support/refuse_wasm.js"];

/** Each step has a name and a command. It is skipped if the command's program is not installed. */
const steps = [
  ["format", ["deno", "fmt", "--check"]],
  ["lint", ["deno", "lint"]],
  ["types", ["deno", "check", "--quiet", "mod.ts", "src"]],
  ["wasm matches its source", ["deno", ...runtimes.deno.run, "scripts/build_wasm.js", "--check"]],
  ["examples in comments", [
    "deno",
    "test",
    "-A",
    "--doc",
    `--junit-path=${report}`,
    "mod.ts",
    "src",
  ]],
  ...Object.keys(runtimes).flatMap((runtime) => [
    [`suite on ${runtime}`, testing(runtime, suiteFiles)],
    [`portable kernel on ${runtime}`, testing(runtime, kernelFiles, ...withoutWasm(runtime))],
  ]),
  ["suite on node LTS", [
    "node",
    "scripts/node_lts/run.js",
    ...testing("node", suiteFiles).slice(1),
  ]],
  ["system tests", testing("node", systemFiles)],
];

const OUTCOMES = ["passed", "failed", "skipped"];
const tally = (tests) =>
  OUTCOMES.map((outcome) => `${tests.filter((test) => test.outcome === outcome).length} ${outcome}`)
    .join(", ");

function printStep(outcome, name, details) {
  console.log(`${outcome.padEnd(8)}${name} (${details})`);
}

/** Runs a step, and gives its tests. A step that has no tests of its own counts as one. */
function runStep([name, [program, ...args]]) {
  if (!isInstalled(program) && !process.env.CHUNKWISE_NO_SKIP) {
    printStep("skipped", name, `no ${program} here`);
    return [{ outcome: "skipped" }];
  }
  rmSync(report, { force: true });
  const began = Date.now();
  const { status, signal, error, stdout, stderr } = spawnSync(program, args, {
    cwd: root,
    env: { ...env, NO_COLOR: "1", FORCE_COLOR: undefined },
    stdio: ["ignore", "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: 2 ** 28,
    timeout: 20 * 60_000,
  });
  const seconds = `${Math.round((Date.now() - began) / 1000)} s`;
  const tests = existsSync(report) ? testsInReport(readFileSync(report, "utf8")) : [];
  const foundNoTests = tests.length === 0 && args.some((arg) => arg.includes(report));
  const outcome = status === 0 && !foundNoTests ? "passed" : "failed";
  printStep(outcome, name, tests.length > 0 ? `${tally(tests)}; ${seconds}` : seconds);
  for (const test of tests.filter((test) => test.outcome === "skipped")) {
    console.log(`  skipped ${test.name}${test.reason && ` (${test.reason})`}`);
  }
  if (outcome === "failed") {
    const output = `${stdout ?? ""}${stderr ?? ""}`;
    // All but the lines that Node and Deno print for a test that passes.
    console.log(output.replace(/^\s*(✔ .*|.* \.\.\. ok \(.*\))\n/gm, ""));
    console.log(`The step ended with ${error?.message ?? signal ?? `status ${status}`}.\n`);
  }
  // A runner can also fail outside any test.
  return tests.some((test) => test.outcome === outcome) ? tests : [...tests, { outcome }];
}

const words = process.argv.slice(2);
const chosen = steps.filter(([name]) => !words.length || words.some((word) => name.includes(word)));
if (chosen.length === 0) {
  console.error(`No step has such a name. There are: ${steps.map(([name]) => name).join("; ")}.`);
  process.exit(2);
}

const tests = chosen.flatMap(runStep);
console.log(`\nTotal: ${tally(tests)}`);
process.exitCode = tests.some(({ outcome }) => outcome === "failed") ? 1 : 0;
