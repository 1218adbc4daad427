// Measures one contender in this process. It takes the task as JSON and prints the result as JSON.
// Then it makes one more timed run for each line of its standard input.
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { createInterface } from "node:readline";

const CHUNKS = [2 ** 16, 2 ** 18, 2 ** 20];
const STATUS = "/proc/self/status";

const task = JSON.parse(process.argv[2]);
const contender = (await import(`./contenders/${task.module}.js`))[task.name];

async function time(file, calls = 1) {
  let result;
  const start = performance.now();
  for (let i = 0; i < calls; i++) result = await contender(file);
  return { ms: (performance.now() - start) / calls, result };
}

async function checkedRun(chunk) {
  const run = await time({ ...task.file, chunk }, task.calls);
  for (const [key, value] of Object.entries(task.expected)) {
    if (run.result[key] !== value) {
      throw new Error(`Wrong ${key}: ${run.result[key]}, not ${value}`);
    }
  }
  return run;
}

/** Tries each chunk size twice on a sample of the input, which is also the warm-up. */
async function bestChunk() {
  let best = { ms: Infinity };
  for (const chunk of [...CHUNKS, ...CHUNKS]) {
    const { ms } = await time({ ...task.file, path: task.sample, chunk });
    if (ms < best.ms) best = { ms, chunk };
  }
  return best.chunk;
}

function peakMemory() {
  // On Linux, maxRSS starts from that of the parent process.
  if (!existsSync(STATUS)) return process.resourceUsage().maxRSS * 1024;
  return /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, "utf8"))[1] * 1024;
}

async function measure() {
  if (task.portable && !globalThis.wasmIsRefused) throw new Error("WebAssembly was not refused");
  if (task.once) {
    const { ms, result } = await checkedRun();
    return { ms, amount: result.amount, peak: peakMemory() };
  }
  const chunk = task.sample ? await bestChunk() : undefined;
  if (!chunk) await checkedRun();
  let ms = Infinity;
  for (let i = 0; i < task.runs; i++) {
    ms = Math.min(ms, (await checkedRun(chunk)).ms);
    if (ms > (task.giveUpAbove ?? Infinity)) return { ms, chunk, gaveUp: true };
  }
  return { ms, chunk };
}

const result = await measure();
console.log(JSON.stringify(result));
for await (const _ of createInterface({ input: process.stdin })) {
  console.log(JSON.stringify({ ...result, ms: (await checkedRun(result.chunk)).ms }));
}
