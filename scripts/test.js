// Runs every check. Words on the command line choose steps by name: `npm test -- lint bun`.
import { spawnSync } from "node:child_process";
import { readdirSync } from "node:fs";
import process from "node:process";
import { env, isInstalled, root, runtimes } from "./runtimes.js";

const testsIn = (folders) =>
  folders.split(" ").flatMap((folder) =>
    readdirSync(`${root}tests/${folder}`, { recursive: true })
      .filter((name) => name.endsWith(".test.js")).map((name) => `./tests/${folder}/${name}`)
  );
const SUITE = "scan text sources compress streams blocks byte_reader search seek fs";

const suite = Object.entries(runtimes).flatMap(([runtime, { test, preload }]) => [
  [`suite on ${runtime}`, runtime, ...test, ...testsIn(SUITE)],
  [
    `suite on ${runtime}, portable scanner`,
    runtime,
    ...test,
    preload,
    "./tests/support/refuse_wasm.js",
    ...testsIn(SUITE),
  ],
]);

const steps = [
  ["format", "deno", "fmt", "--check"],
  ["lint", "deno", "lint"],
  ["types", "deno", "check", "--quiet", "mod.ts", "src"],
  ["wasm matches its source", "deno", ...runtimes.deno.run, "scripts/build_wasm.js", "--check"],
  ["examples in comments", "deno", "test", "-A", "--doc", "--quiet", "mod.ts", "src"],
  ...suite,
  ["system tests", "node", ...runtimes.node.test, ...testsIn("cli system")],
];

const words = process.argv.slice(2);
const chosen = steps.filter(([name]) => !words.length || words.some((word) => name.includes(word)));
if (chosen.length === 0) {
  console.error(`No step has such a name. There are: ${steps.map(([name]) => name).join("; ")}.`);
  process.exit(2);
}

const counts = { passed: 0, failed: 0, skipped: 0 };
const report = [];
for (const [name, command, ...args] of chosen) {
  console.log(`\n=== ${name}`);
  const began = Date.now();
  const isSkipped = !isInstalled(command) && !process.env.CHUNKWISE_NO_SKIP;
  const options = { cwd: root, env, stdio: ["ignore", 1, 2], timeout: 20 * 60_000 };
  const outcome = isSkipped
    ? "skipped"
    : spawnSync(command, args, options).status === 0
    ? "passed"
    : "failed";
  counts[outcome]++;
  const note = isSkipped ? `no ${command} here` : `${Math.round((Date.now() - began) / 1000)} s`;
  report.push(`${outcome.padEnd(8)}${name} (${note})`);
}
console.log(`\n${report.join("\n")}\n`);
console.log(`Steps: ${Object.entries(counts).map(([what, n]) => `${n} ${what}`).join(", ")}`);
process.exit(counts.failed > 0 ? 1 : 0);
