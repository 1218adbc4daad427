// Puts the results into docs/performance.md, between its two markers, and docs/performance.svg.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import os from "node:os";
import { env, root } from "../scripts/runtimes.js";
import { chart } from "./chart.js";
import { versionOf } from "./launch.js";
import { tables } from "./tables.js";

const PAGE = `${root}docs/performance.md`;
const START = "<!-- bench:start -->";
const END = "<!-- bench:end -->";
const PACKAGES = ["split2", "binary-split", "textlinestream", "fs-reverse", "read-last-lines"];

/** The page's text up to its first marker, and from its second. */
export function readFrame() {
  const page = existsSync(PAGE) ? readFileSync(PAGE, "utf8") : `# Performance\n\n${START}${END}\n`;
  const start = page.indexOf(START);
  const end = page.indexOf(END, start);
  if (start < 0 || end < 0) {
    throw new Error(`docs/performance.md needs ${START} and ${END} where the table goes`);
  }
  return [page.slice(0, start + START.length), page.slice(end)];
}

function conditions({ rounds, size, peers }, leftOut) {
  const { devDependencies } = JSON.parse(readFileSync(`${root}package.json`, "utf8"));
  const versions = [
    ...peers ? PACKAGES.map((name) => `\`${name}\` ${devDependencies[name]}`) : [],
    ...["wc", "tac", "grep"].map((name) => `\`${name}\` ${versionOf(name) ?? "(absent)"}`),
  ];
  const missing = [...leftOut, ...peers ? [] : ["the JavaScript peers"]];
  return `Best of ${rounds} turns after a warm-up, with a main log of ${size} MiB. ` +
    `Hardware: ${os.cpus()[0]?.model.trim()}, ${os.availableParallelism()} cores, ` +
    `${Math.round(os.totalmem() / 2 ** 30)} GiB of memory, ${os.type()} on ${os.arch()}. ` +
    `Versions: ${versions.join(", ")}.` +
    (missing.length > 0 ? ` Left out: ${missing.join(", ")}.` : "");
}

export function writeDocs(results, options, leftOut) {
  const runtimes = options.runtimes.map((id) => (
    { id, name: id[0].toUpperCase() + id.slice(1), version: versionOf(id) }
  ));
  const [before, after] = readFrame();
  const svg = chart(results, runtimes);
  const picture = svg ? ["![Speed against the fastest peer](performance.svg)"] : [];
  const parts = [
    before,
    ...picture,
    conditions(options, leftOut),
    tables(results, runtimes),
    after,
  ];
  mkdirSync(`${root}docs`, { recursive: true });
  if (svg) writeFileSync(`${root}docs/performance.svg`, svg);
  writeFileSync(PAGE, parts.join("\n\n"));
  execFileSync("deno", ["fmt", "--quiet", PAGE], { cwd: root, env });
}
