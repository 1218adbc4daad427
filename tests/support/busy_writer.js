// `busy_writer.js LOG HOW SEED FILES` writes numbered lines in pieces of any size, and rotates the
// log by "rename", "copytruncate" or "link". It starts when its input ends, writes "end" last, and
// prints the number of the first line of each file, and of the line after the last, as JSON.
import * as fs from "node:fs";
import process from "node:process";
import { bytes, cutUp, pause } from "./inputs.js";
import { random } from "./random.js";

const [log, how, seed, files] = process.argv.slice(2);
const rng = random(Number(seed));

function pointAt(n) {
  fs.writeFileSync(`${log}-${n}`, "");
  fs.symlinkSync(`${log}-${n}`, `${log}.new`);
  fs.renameSync(`${log}.new`, log);
}

function rotate(n) {
  if (how === "link") return pointAt(n);
  for (let old = n - 1; old > 0; old--) fs.renameSync(`${log}.${old}`, `${log}.${old + 1}`);
  if (how === "rename") return fs.renameSync(log, `${log}.1`);
  fs.copyFileSync(log, `${log}.1`);
  fs.truncateSync(log);
}

fs.readFileSync(0);
const firsts = [];
let count = 0;
for (let n = 0; n < Number(files); n++) {
  if (n > 0) rotate(n);
  firsts.push(count);
  for (let bursts = rng.int(2, 8); bursts > 0; bursts--, await pause(10)) {
    const lines = Array.from(
      { length: rng.int(1, 30) },
      () => `${count} ${"é€".repeat(count++ % 9)}\n`,
    );
    for (const piece of cutUp(bytes(lines.join("")), rng, 200)) fs.appendFileSync(log, piece);
  }
}
fs.appendFileSync(log, "end\n");
console.log(JSON.stringify([...firsts, count]));
