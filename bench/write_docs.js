// Puts the results into docs/performance.md, between its two markers, and docs/performance.svg.
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import os from "node:os";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { env, root, runtimes } from "../scripts/runtimes.js";
import { chart, times } from "./chart.js";

const PAGE = `${root}docs/performance.md`;

const unique = (values) => [...new Set(values)];

/** A result as a cell of the table. */
export const figures = ({ speed, cpu, memory }) =>
  `${times(speed)} (CPU ${times(cpu)}${memory ? `, memory ${times(memory)}` : ""})`;

const versionOf = (command) => /\d+(\.\d+)+/.exec(execFileSync(command, ["--version"], { env }))[0];

/** The kilobytes that a user's bundle loads up front, minified and gzipped. */
async function bundleSize(contents) {
  const { outputFiles, metafile } = await build({
    ...{ bundle: true, minify: true, format: "esm", target: "es2022", splitting: true },
    ...{ stdin: { contents, resolveDir: root }, outdir: "out", write: false, metafile: true },
  });
  const loaded = new Set(["out/stdin.js"]);
  for (const name of loaded) {
    for (const { kind, path } of metafile.outputs[name].imports) {
      if (kind === "import-statement") loaded.add(path);
    }
  }
  const files = outputFiles.filter(({ path }) => [...loaded].some((name) => path.endsWith(name)));
  return Math.round(gzipSync(files.map(({ text }) => text).join(""), { level: 9 }).length / 1000);
}

export async function writeDocs(results, rounds) {
  const columns = Object.keys(runtimes).map((id) => (
    { id, name: id[0].toUpperCase() + id.slice(1), version: versionOf(id) }
  ));
  const rows = unique(results.map(({ row }) => row)).map((row) => {
    const own = results.filter((result) => result.row === row);
    return { ...row, results: own, against: unique(own.map(({ peer }) => peer)).join(" or ") };
  });
  const head = ["Job", "Against", ...columns.map(({ name, version }) => `${name} ${version}`)];
  const body = rows.map(({ title, against, results }) => [title, against, ...results.map(figures)]);
  const table = [head, head.map(() => "---"), ...body].map((cells) => `| ${cells.join(" | ")} |`);
  const conditions = `Medians of ${rounds} rounds on ${os.cpus()[0]?.model.trim()}, ` +
    `${os.availableParallelism()} cores, ${os.type()} on ${os.arch()}. Minified and gzipped, a bundle ` +
    `of \`readLines\` loads ${await bundleSize(
      'export { readLines } from "@chunkwise/core";',
    )} KB, ` +
    `and one of the whole main entry ${await bundleSize('export * from "@chunkwise/core";')} KB.`;
  const text = ["![Speed against the fastest peer](performance.svg)", table.join("\n"), conditions];
  const between = /(?<=<!-- bench:start -->)[^]*(?=<!-- bench:end -->)/;
  writeFileSync(PAGE, readFileSync(PAGE, "utf8").replace(between, `\n\n${text.join("\n\n")}\n\n`));
  writeFileSync(`${root}docs/performance.svg`, chart(rows.filter((row) => row.chart), columns));
  execFileSync("deno", ["fmt", "--quiet", PAGE], { cwd: root, env });
}
