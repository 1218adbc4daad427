import { build } from "esbuild";
import { root } from "../../scripts/runtimes.js";

/**
 * One ES module for a worker or a browser, from `{ file }` or from `{ source }`. Paths, those
 * imported by `source` too, start at the checkout. A `node:` import fails the build.
 */
export async function bundle({ file, source }) {
  const { outputFiles } = await build({
    ...file ? { entryPoints: [file] } : { stdin: { contents: source, resolveDir: root } },
    absWorkingDir: root,
    alias: {
      "@chunkwise/core": "./mod.ts",
      "@chunkwise/core/compress": "./src/compress/mod.ts",
      "@chunkwise/core/csv": "./src/csv/mod.ts",
      "@chunkwise/core/json": "./src/json/mod.ts",
    },
    bundle: true,
    format: "esm",
    target: "es2022",
    write: false,
  });
  return outputFiles[0].text;
}
