import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { execFile } from "node:child_process";
import { appendFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { promisify } from "node:util";
import { root } from "../../scripts/runtimes.js";
import { needs } from "../support/needs.js";
import { withNginx } from "../support/nginx.js";

// In a process of its own, which collects garbage before each look at its buffers.
const program = `
  import { fromUrl, readLinesReverse } from "@chunkwise/core";
  let count = 0, peak = 0, batches = 0;
  for await (const lines of readLinesReverse(fromUrl(process.argv[1])).batches()) {
    count += lines.length;
    if (batches++ % 50) continue;
    gc();
    peak = Math.max(peak, process.memoryUsage().arrayBuffers);
  }
  console.log(JSON.stringify({ count, peak }));`;

test(
  "256 MiB in reverse takes at most 45 requests and 64 MiB of buffers",
  needs("nginx"),
  (t) =>
    withNginx(async ({ url, folder, requests }) => {
      const piece = Buffer.alloc(2 ** 24, `${"x".repeat(127)}\n`);
      for (let i = 0; i < 16; i++) appendFileSync(`${folder}/log`, piece);
      const flags = ["--expose-gc", "--input-type=module", "-e", program, `${url}/log`];
      const { stdout } = await promisify(execFile)(process.execPath, flags, { cwd: root });
      const { count, peak } = JSON.parse(stdout);
      const made = await requests();
      const sent = made.reduce((sum, request) => sum + request.sent, 0);
      t.diagnostic(
        `${made.length} requests, ${sent} bytes, ${Math.round(peak / 2 ** 20)} MiB of buffers`,
      );
      assert.deepEqual([count, sent], [2 ** 21, 2 ** 28]);
      assert(made.length <= 45 && peak < 2 ** 26);
    }),
);
