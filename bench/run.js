// Runs the library beside its peers and prints the ratios. See `npm run bench -- --help`.
// It exits with 1 when a contender fails or gives a wrong result. A missed target is only printed.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import process from "node:process";
import { parseOptions, usage } from "./options.js";
import { printHeading, printResult, printSummary } from "./report.js";
import { Runner } from "./runner.js";
import { readFrame, writeDocs } from "./write_docs.js";

let options;
try {
  options = parseOptions(process.argv.slice(2), process.env.INIT_CWD ?? ".");
  // A page without markers is better refused now than after the run.
  if (options.write) readFrame();
} catch (error) {
  console.error(`${error.message}. See --help.`);
  process.exit(2);
}
if (options.help) {
  console.log(usage);
  process.exit();
}

const folder = options.dir ?? mkdtempSync(join(tmpdir(), "chunkwise-bench-"));
mkdirSync(folder, { recursive: true });
const children = new AbortController();
process.on("exit", () => {
  children.abort();
  if (!options.dir) rmSync(folder, { recursive: true, force: true });
});
process.on("SIGINT", () => process.exit(130)).on("SIGTERM", () => process.exit(143));

console.log(
  `Best of ${options.rounds} turns, after a warm-up. ` +
    `The main log has ${options.size} MiB.`,
);
if (options.size !== 256) console.log("The targets, and the sizes in the titles, are for 256 MiB.");

const runner = new Runner({ ...options, folder, signal: children.signal });
const results = [];
const failures = [];
for (const row of options.rows) {
  printHeading(row);
  for (const runtime of options.runtimes) {
    try {
      results.push(await runner.run(row, runtime));
      printResult(results.at(-1));
    } catch (error) {
      console.error(error.message);
      failures.push(`${row.name} (${runtime})`);
    }
  }
}
printSummary(results, runner.leftOut, performance.now() / 1000);

if (failures.length > 0) {
  console.error(`Failed: ${failures.join(", ")}.${options.write ? " Nothing was written." : ""}`);
  process.exitCode = 1;
} else if (options.write) {
  writeDocs(results, options, runner.leftOut);
}
