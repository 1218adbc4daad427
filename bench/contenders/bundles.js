// The size of the library in a user's bundle, minified and gzipped.
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { root } from "../../scripts/runtimes.js";

async function sizeOf(contents) {
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: root },
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    write: false,
  });
  return { amount: gzipSync(outputFiles[0].contents, { level: 9 }).length };
}

export const readLines = () => sizeOf('export { readLines } from "@chunkwise/core";');
export const whole = () => sizeOf('export * from "@chunkwise/core";');
