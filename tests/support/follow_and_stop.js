// `follow_and_stop.js LOG` stops following in several ways. Its polls are an hour apart, so the
// process ends only if none leaves a timer.
import process from "node:process";
import { followFile } from "@chunkwise/core/fs";
import { pause } from "./inputs.js";

const log = process.argv[2];
const pollMs = 3_600_000;

const reader = followFile(log, { pollMs }).getReader();
reader.read();
await pause(50);
await reader.cancel();
console.log("cancelled");

for (const path of [log, `${log}.missing`]) {
  // The timer of this signal does not keep a process running.
  const signal = AbortSignal.timeout(50);
  console.log(await followFile(path, { pollMs, signal }).toArray().catch((error) => error.name));
}

const abandoned = followFile(log, { from: "start", pollMs }).getReader();
console.log((await abandoned.read()).value.value);
