// Followers in processes of their own.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, readFileSync, statSync, writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { env, root, runtimes } from "../../scripts/runtimes.js";
import { inFolder, seesDescriptors } from "../support/folders.js";
import { bytes, cutUp, pause } from "../support/inputs.js";
import { needs } from "../support/needs.js";
import { random } from "../support/random.js";
import { succeed } from "../support/run.js";

const consumer = `${root}tests/support/follow_consumer.js`;

for (const [runtime, { run }] of Object.entries(runtimes)) {
  test(`a consumer on ${runtime} that is killed again and again gets every line once`, () =>
    inFolder(async (log) => {
      const rng = random(runtime.length);
      const journal = `${log}.journal`;
      writeFileSync(journal, "");
      const written = [];
      let writes = true;
      const writing = (async () => {
        while (writes) {
          const lines = Array.from({ length: 20 }, () => {
            written.push(`${written.length} ${"€😀x".repeat(rng.int(0, 30))}`);
            return written.at(-1) + rng.pick(["\n", "\r\n"]);
          });
          for (const piece of cutUp(bytes(lines.join("")), rng, 1500)) {
            appendFileSync(log, piece);
            await pause(1);
          }
        }
        appendFileSync(log, "end\n");
      })();

      const args = [...run, consumer, log, journal];
      try {
        // Only a kill that came after some progress counts.
        for (let kills = 0, tries = 0; kills < 10; tries++) {
          assert(tries < 200, "The consumer makes no progress.");
          const size = statSync(journal).size;
          const child = spawn(runtime, args, { env, stdio: ["ignore", "pipe", "inherit"] });
          const exit = once(child, "exit");
          await Promise.race([once(child.stdout, "data"), exit]);
          await pause(rng.int(0, 80 + 2 * tries));
          child.kill("SIGKILL");
          assert.deepEqual(await exit, [null, "SIGKILL"]);
          if (statSync(journal).size > size) kills++;
        }
      } finally {
        writes = false;
        await writing;
      }
      await succeed(runtime, args, { timeout: 60_000 });
      const entries = readFileSync(journal, "utf8").trimEnd().split("\n");
      assert.deepEqual(entries.map((entry) => JSON.parse(entry).value), written);
    }));

  test(`a follower keeps ${runtime} running while it waits, and no longer`, () =>
    inFolder(async (log) => {
      writeFileSync(log, "a\n");
      const script = `${root}tests/support/follow_and_stop.js`;
      const printed = await succeed(runtime, [...run, script, log], { timeout: 60_000 });
      assert.equal(printed, "cancelled\nTimeoutError\nTimeoutError\na\n");
    }));
}

test(
  "a follower that is dropped unread lets go of its file",
  seesDescriptors,
  () =>
    inFolder(async (log, folder) => {
      writeFileSync(log, "a\n");
      const code = `
      import { followFile } from "@chunkwise/core/fs";
      import { openIn } from "./tests/support/folders.js";
      import { pause } from "./tests/support/inputs.js";
      const [log, folder] = process.argv.slice(1);
      followFile(log);
      console.log(openIn(folder).length);
      for (let i = 0; i < 500 && openIn(folder).length > 0; i++) await pause(10).then(() => gc());
      console.log(openIn(folder).length);`;
      const args = ["--expose-gc", "--input-type=module", "-e", code, log, folder];
      assert.equal(await succeed("node", args, { cwd: root }), "1\n0\n");
    }),
);

test(
  "on Deno, permission to read the log alone is enough, and no more is asked for",
  process.platform === "linux" ? needs("script") : { skip: "needs Linux" },
  () =>
    inFolder(async (log) => {
      writeFileSync(log, "a\n");
      writeFileSync(
        `${log}.js`,
        `
      import { followFile } from "${pathToFileURL(root)}src/fs/mod.ts";
      for await (const { value } of followFile(Deno.args[0], { from: "start" })) {
        console.log(value);
        break;
      }`,
      );
      // Deno asks only in a terminal.
      const line = `deno run --no-config '--allow-read=${log}' '${log}.js' '${log}'`;
      assert.equal(
        await succeed("script", ["-qec", line, "/dev/null"], { timeout: 60_000 }),
        "a\r\n",
      );
    }),
);
