// A tour of the library on one file: `npm start -- FILE`. Without FILE, it makes a log to read.
import { appendFile, mkdtemp, rm, stat } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import process from "node:process";
import { batch, countLines, head, readLines, tail } from "@chunkwise/core";
import { fromFile } from "@chunkwise/core/fs";

const number = (value) => Math.round(value).toLocaleString("en");

async function writeLog(path) {
  const routes = ["/", "/search?q=caf%C3%A9", "/api/orders", "/static/app.js", "/login"];
  for (let second = 0; second < 1000; second++) {
    const time = new Date(Date.UTC(2025, 0, 1, 0, 0, second)).toISOString().slice(0, -4);
    const lines = Array.from({ length: 1000 }, (_, ms) => {
      const id = second * 1000 + ms + 1;
      return `${time}${String(ms).padStart(3, "0")}Z INFO request=${id} GET ${routes[id % 5]} ` +
        `status=200 took=${id % 97}ms\n`;
    });
    await appendFile(path, lines.join(""));
  }
}

function show(title, lines) {
  console.log(`\n${title}`);
  // Control characters in a file must not reach the terminal as commands.
  for (const line of lines) console.log(`  ${line.slice(0, 110).replace(/(?!\t)\p{Cc}/gu, "·")}`);
}

/** Runs a job that reads the whole file, and prints its result with its speed. */
async function timed(title, job) {
  let bytes = 0;
  const began = performance.now();
  const result = await job({ onProgress: ({ bytesRead }) => bytes = bytesRead });
  const ms = performance.now() - began;
  show(title, [`${result} in ${number(ms)} ms (${number(bytes / 1000 / ms)} MB/s)`]);
}

async function tour(path) {
  if (!(await stat(path)).isFile()) throw new Error(`${path} is not a regular file.`);
  const file = fromFile(path);
  console.log(path);
  show("First lines: head(file, 3)", await head(file, 3));
  show("Last lines: tail(file, 3)", await tail(file, 3));
  await timed(
    "Count: countLines(file)",
    async (options) => `${number(await countLines(file, options))} lines`,
  );
  await timed("Batches: batch(readLines(file), 1000)", async (options) => {
    let batches = 0;
    let longest = 0;
    for await (const lines of batch(readLines(file, options), 1000)) {
      batches++;
      for (const line of lines) longest = Math.max(longest, line.length);
    }
    return `${number(batches)} batches, longest line ${number(longest)} characters,`;
  });
}

const given = process.argv.slice(2).find((argument) => argument !== "--");
const folder = given ? undefined : await mkdtemp(join(tmpdir(), "chunkwise-"));
try {
  // `npm start` and `deno task` run in the checkout, and say in INIT_CWD where they were called.
  const path = given ? resolve(process.env.INIT_CWD ?? "", given) : join(folder, "app.log");
  if (folder) await writeLog(path);
  await tour(path);
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  if (folder) await rm(folder, { recursive: true });
}
