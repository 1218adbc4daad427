// `busy_rotator.js LOG HOW FILES` rotates a log by "rename" or "link", about once a millisecond.
// Each new file has one line: its number.
import { renameSync, symlinkSync, writeFileSync } from "node:fs";
import process from "node:process";

const [log, how, files] = process.argv.slice(2);

for (let n = 1; n <= Number(files); n++) {
  if (how === "link") {
    writeFileSync(`${log}-${n}`, `${n}\n`);
    symlinkSync(`${log}-${n}`, `${log}.new`);
    renameSync(`${log}.new`, log);
  } else {
    renameSync(log, `${log}.${n}`);
    writeFileSync(log, `${n}\n`);
  }
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, n % 3);
}
