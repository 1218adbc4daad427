// Loaded before a program, it prints the most memory that the process had, in KiB.
import { existsSync, readFileSync, writeSync } from "node:fs";
import process from "node:process";

const STATUS = "/proc/self/status";

process.on("exit", () => {
  // On Linux, `maxRSS` starts at the size of the parent process.
  const peak = existsSync(STATUS)
    ? /VmHWM:\s*(\d+)/.exec(readFileSync(STATUS, "utf8"))[1]
    : process.resourceUsage().maxRSS;
  writeSync(2, `peak ${peak}\n`);
});
