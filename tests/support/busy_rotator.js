// `busy_rotator.js LOG HOW FILES` rotates a log by "rename", "link" or "shift", about once a
// millisecond. "shift" moves every old file up by one. Each new file has one line: its number.
import { renameSync, symlinkSync, writeFileSync } from "node:fs";
import process from "node:process";

const [log, how, files] = process.argv.slice(2);

for (let n = 1; n <= Number(files); n++) {
  if (how === "link") {
    writeFileSync(`${log}-${n}`, `${n}\n`);
    symlinkSync(`${log}-${n}`, `${log}.new`);
    renameSync(`${log}.new`, log);
  } else {
    for (let old = n - 1; how === "shift" && old > 0; old--) {
      renameSync(`${log}.${old}`, `${log}.${old + 1}`);
    }
    renameSync(log, `${log}.${how === "shift" ? 1 : n}`);
    writeFileSync(log, `${n}\n`);
  }
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, n % 3);
}
