// Runs whole jobs with chunkwise and with its peers, and prints the ratios.
import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { parseArgs } from "node:util";
import { runtimes } from "../scripts/runtimes.js";
import { inputsIn } from "./inputs.js";
import { measure } from "./measure.js";
import { rows } from "./rows.js";
import { figures, writeDocs } from "./write_docs.js";

const USAGE = `Usage: npm run bench -- [ROW...] [OPTION...]

  --runtime NAME     deno, bun or node; may be repeated (default: all three)
  --rounds N         timed runs of each program (default: 7)
  --dir FOLDER       keep the inputs there, and use them again (5 GiB)
  --import-map FILE  an import map that tells Deno where @std/streams is
  --write            after a full run, rewrite the table and chart of docs/performance.md

Rows: ${rows.map(({ name }) => name).join(", ")}`;

const { values: flags, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    runtime: { type: "string", multiple: true },
    rounds: { type: "string", default: "7" },
    dir: { type: "string" },
    "import-map": { type: "string" },
    write: { type: "boolean" },
    help: { type: "boolean" },
  },
});
const chosenRuntimes = flags.runtime ?? Object.keys(runtimes);
const isWrong = names.some((name) => !rows.some((row) => row.name === name)) ||
  chosenRuntimes.some((name) => !Object.hasOwn(runtimes, name)) ||
  !/^[1-9]\d*$/.test(flags.rounds) ||
  (flags.write && (names.length > 0 || flags.runtime));
if (flags.help || isWrong) {
  console.log(USAGE);
  process.exit(flags.help ? 0 : 2);
}

const given = (path) => path && resolve(process.env.INIT_CWD ?? ".", path);
const folder = given(flags.dir) ?? mkdtempSync(join(tmpdir(), "chunkwise-bench-"));
mkdirSync(folder, { recursive: true });
if (!flags.dir) process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
process.on("SIGINT", () => process.exit(130));

const options = {
  rounds: +flags.rounds,
  importMap: given(flags["import-map"]),
  input: inputsIn(folder),
};
const results = [];
for (const row of rows.filter(({ name }) => names.length === 0 || names.includes(name))) {
  console.log(`${row.name}: ${row.title}`);
  for (const runtime of chosenRuntimes) {
    const result = await measure(row, runtime, options);
    if (result) results.push({ row, runtime, ...result });
    const line = result &&
      `${figures(result)}: ${result.seconds.join(" s against ")} s for ${result.peer}`;
    console.log(`  ${runtime.padEnd(5)} ${line ?? "left out: its peer is not installed"}`);
  }
}
console.log(`Took ${Math.round(performance.now() / 1000)} s.`);
if (flags.write) await writeDocs(results, options.rounds);
