// Cloudflare's runtime on loopback, through miniflare, with no Node compatibility flag.
import { readFileSync } from "node:fs";
import { Miniflare } from "miniflare";
import { root } from "../../scripts/runtimes.js";
import { bundle } from "./bundle.js";

/** Workers run with the date that the example tells users to deploy with. */
const [, compatibilityDate] = /^compatibility_date = "(.+)"$/m
  .exec(readFileSync(`${root}examples/edge/wrangler.toml`, "utf8"));

/**
 * Runs `use({ url, bucket, miniflare })` with a worker made from `{ file }` or `{ source }`, as for
 * `bundle`, and stops it afterwards. `bucket` is the worker's `env.BUCKET`. With `wasm: false` the
 * worker may not compile WebAssembly. Other options go to miniflare.
 */
export async function withWorkerd({ file, source, wasm = true, ...options }, use) {
  const miniflare = new Miniflare({
    modules: [{ type: "ESModule", path: "worker.js", contents: await bundle({ file, source }) }],
    compatibilityDate,
    compatibilityFlags: wasm ? [] : ["disallow_eval_during_startup"],
    r2Buckets: ["BUCKET"],
    host: "127.0.0.1",
    // Otherwise miniflare asks Cloudflare for request metadata.
    cf: false,
    ...options,
  });
  try {
    const url = (await miniflare.ready).origin;
    return await use({ url, bucket: await miniflare.getR2Bucket("BUCKET"), miniflare });
  } finally {
    await miniflare.dispose();
  }
}
