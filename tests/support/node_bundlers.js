// Real bundlers, set up as for a program that runs on Node.
import { createRequire } from "node:module";
import { basename, dirname } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { rollup } from "rollup";
import webpack from "webpack";
import { run } from "./run.js";

const withWebpack = (settings) => async (entry, outfile, format) => {
  const module = format === "esm";
  const stats = await promisify(webpack)({
    ...settings,
    entry,
    context: dirname(entry),
    target: "node20",
    experiments: { outputModule: module },
    output: { module, path: dirname(outfile), filename: basename(outfile) },
  });
  const { errors, warnings } = stats.compilation;
  return [...errors, ...warnings].map(({ message }) => message);
};

const withRollup = (settingsFor) => async (entry, outfile, format) => {
  const warnings = [];
  // As Rollup's own plugin for packages does it, this takes the ES module of a package that has one.
  const resolveId = (id) =>
    id.startsWith("@")
      ? createRequire(entry).resolve(id)
      : /^\w+$/.test(id)
      ? fileURLToPath(import.meta.resolve(id))
      : null;
  const bundle = await rollup({
    input: entry,
    plugins: [{ name: "packages", resolveId }],
    onwarn: ({ message }) => warnings.push(message),
  });
  await bundle.write({ format, ...settingsFor(outfile, entry) });
  await bundle.close();
  return warnings;
};

/** Each is `(entry, outfile, "esm" | "cjs")`, and gives what the bundler complained of. */
export const nodeBundlers = {
  webpack: withWebpack({ mode: "production" }),
  "webpack for development": withWebpack({ mode: "development" }),
  rollup: withRollup((file) => ({ file, inlineDynamicImports: true })),
  "rollup with preserveModules": withRollup((file, entry) => ({
    dir: dirname(file),
    preserveModules: true,
    preserveModulesRoot: dirname(entry),
    entryFileNames: ({ name }) =>
      name === "main" ? basename(file) : `[name]${file.endsWith("cjs") ? ".cjs" : ".js"}`,
  })),
  async esbuild(entry, outfile, format) {
    const settings = { bundle: true, platform: "node", logLevel: "silent" };
    const { warnings } = await build({ ...settings, entryPoints: [entry], outfile, format });
    return warnings.map(({ text }) => text);
  },
  async bun(entry, outfile, format) {
    const flags = ["--target=node", `--format=${format}`, `--outfile=${outfile}`];
    const { stderr } = await run("bun", ["build", entry, ...flags]);
    return stderr ? [stderr] : [];
  },
};
