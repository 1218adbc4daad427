// Runs a function in a child Node with a small heap, and tells how much memory it took.
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { root } from "../../scripts/runtimes.js";
import { succeed } from "./run.js";

/**
 * Runs `work(library, ...args)` with at most `capMB` of heap, and rejects if that is too little.
 * `work` is sent as source text, so it sees none of its file's variables. `library` has the exports
 * of all entries but `cli`, and {@linkcode heldMB}. `args` and the result travel as JSON.
 *
 * It gives `{ result, peakMB }`. The cap leaves out array buffers. `peakMB` takes them in: it is how
 * far resident memory rose above that of the loaded program, garbage included.
 */
export async function underHeapCap(capMB, work, ...args) {
  const program = `
    import * as core from "@chunkwise/core";
    import * as compress from "@chunkwise/core/compress";
    import * as csv from "@chunkwise/core/csv";
    import * as files from "@chunkwise/core/fs";
    import * as json from "@chunkwise/core/json";
    import { heldMB, residentPeakMB } from ${JSON.stringify(import.meta.url)};
    const loaded = residentPeakMB();
    const library = { ...core, ...compress, ...csv, ...files, ...json, heldMB };
    const result = await (${work})(library, ...${JSON.stringify(args)});
    console.log(JSON.stringify({ result, peakMB: residentPeakMB() - loaded }));`;
  const flags = [
    `--max-old-space-size=${capMB}`,
    // The room for young objects differs by version and machine, and would blur the peak.
    "--max-semi-space-size=2",
    "--expose-gc",
    "--input-type=module",
  ];
  return JSON.parse(await succeed(process.execPath, [...flags, "-e", program], { cwd: root }));
}

/** In the child: a promise of the megabytes that are still reachable, array buffers included. */
export async function heldMB() {
  // A collection frees array buffers in the background, and the next one waits for that.
  for (let i = 0; i < 3; i++) {
    await new Promise((resolve) => setTimeout(resolve));
    globalThis.gc();
  }
  const { heapUsed, external } = process.memoryUsage();
  return (heapUsed + external) / 1e6;
}

/** The most megabytes that this process has had resident. */
export function residentPeakMB() {
  // On Linux, `maxRSS` starts at the size of the parent process.
  const kibibytes = existsSync("/proc/self/status")
    ? /VmHWM:\s*(\d+)/.exec(readFileSync("/proc/self/status", "utf8"))[1]
    : process.resourceUsage().maxRSS;
  return kibibytes * 1024 / 1e6;
}
