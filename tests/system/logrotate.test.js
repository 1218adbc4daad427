// Following a file that the real logrotate rotates.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { closeSync, openSync, readFileSync, writeFileSync, writeSync } from "node:fs";
import { test } from "node:test";
import { gunzipSync } from "node:zlib";
import { followFile } from "@chunkwise/core/fs";
import { block } from "../fs/follow/follower.js";
import { inFolder } from "../support/folders.js";
import { pause } from "../support/inputs.js";
import { needs, pathOf } from "../support/needs.js";
import { succeed } from "../support/run.js";

const ROTATIONS = 5;
const lineOf = (n) => `${n} ${"é-".repeat(n % 40)}`;

/** Runs `work` with a writer of numbered lines and a follower, which must then have every line. */
function withRotation(directives, flags, reason, work) {
  return inFolder(async (path) => {
    writeFileSync(`${path}.conf`, `${path} {\nrotate 9\n${directives.join("\n")}\n}\n`, {
      mode: 0o644,
    });
    let fd = openSync(path, flags);
    let count = 0;
    const seen = [];
    const resets = [];
    let failure;
    const stop = new AbortController();
    const onReset = (reset) => resets.push(reset.reason);
    const following = (async () => {
      for await (const { value } of followFile(path, { pollMs: 5, onReset, signal: stop.signal })) {
        seen.push(value);
      }
    })().catch((error) => failure = error);

    try {
      await work({
        path,
        logrotate: [pathOf("logrotate"), ["--force", "--state", `${path}.state`, `${path}.conf`]],
        write(lines) {
          for (let i = 0; i < lines; i++) writeSync(fd, `${lineOf(count++)}\n`);
        },
        reopen() {
          closeSync(fd);
          fd = openSync(path, flags);
        },
        async caughtUp() {
          const [target, deadline] = [count, Date.now() + 30_000];
          while (seen.length < target && !failure && Date.now() < deadline) await pause(5);
          assert.ifError(failure);
          assert(seen.length >= target, `Only ${seen.length} of ${target} lines came.`);
        },
      });
    } finally {
      stop.abort();
      await following;
      closeSync(fd);
    }
    assert.deepEqual(seen, Array.from({ length: count }, (_, n) => lineOf(n)));
    assert.deepEqual(resets, Array(ROTATIONS).fill(reason));
  });
}

for (const create of ["create", "nocreate"]) {
  test(
    `every line comes once through rotation by rename, with ${create}`,
    needs("logrotate"),
    () =>
      withRotation([create, "compress", "delaycompress"], "a", "rotated", async (log) => {
        const writer = setInterval(() => log.write(7), 1);
        try {
          for (let i = 0; i < ROTATIONS; i++) {
            log.write(1);
            await log.caughtUp();
            await succeed(...log.logrotate);
            // The writer learns of it several polls later.
            await pause(40);
            log.reopen();
          }
        } finally {
          clearInterval(writer);
        }
        log.write(1);
        await log.caughtUp();
        assert.match(gunzipSync(readFileSync(`${log.path}.${ROTATIONS}.gz`)).toString(), /^0 \n1 /);
      }),
  );
}

for (const names of [[], ["extension .log"], ["dateext", "dateformat -%Y%m%d-%s"]]) {
  test(
    `every line comes once if the thread is blocked through all rotations, with [${names}]`,
    needs("logrotate"),
    () =>
      withRotation(["create", ...names], "a", "rotated", async (log) => {
        for (let i = 0; i < ROTATIONS; i++) {
          log.write(20);
          // A name with the time in it can be given only once a second.
          if (names.includes("dateext") && i > 0) execFileSync("sleep", ["1"]);
          execFileSync(...log.logrotate);
          log.reopen();
        }
        log.write(1);
        await log.caughtUp();
      }),
  );
}

for (
  const [directives, rotations, expected] of [
    [["compress"], 1, ["0", "<rotated>", "1"]],
    [["compress"], 2, ["0", "<gap>", "2"]],
    [["compress", "delaycompress"], 2, ["0", "<rotated>", "1", "<rotated>", "2"]],
    [["compress", "delaycompress"], 3, ["0", "<gap>", "2", "<rotated>", "3"]],
  ]
) {
  test(
    `only a file that is compressed unseen is a gap: ${rotations} rotations with ${directives}`,
    needs("logrotate"),
    () =>
      inFolder(async (path) => {
        const config = `${path} {\nrotate 9\ncreate\n${directives.join("\n")}\n}\n`;
        writeFileSync(`${path}.conf`, config, { mode: 0o644 });
        writeFileSync(path, "0\n");
        const seen = [];
        const onReset = ({ gap }) => seen.push(gap ? "<gap>" : "<rotated>");
        const lines = followFile(path, { from: "start", pollMs: 5, onReset });
        for (let n = 1; n <= rotations; n++) {
          execFileSync(pathOf("logrotate"), ["-f", "--state", `${path}.state`, `${path}.conf`]);
          block(20);
          writeFileSync(path, `${n}\n`);
          block(20);
        }
        for await (const { value } of lines) {
          seen.push(value);
          if (value === `${rotations}`) break;
        }
        assert.deepEqual(seen, expected);
      }),
  );
}

for (const [flags, writer] of [["a", "with"], ["w", "without"]]) {
  test(
    `every line comes once through copytruncate, ${writer} O_APPEND`,
    needs("logrotate"),
    () =>
      withRotation(["copytruncate"], flags, "truncated", async (log) => {
        log.write(50);
        for (let i = 0; i < ROTATIONS; i++) {
          await log.caughtUp();
          execFileSync(...log.logrotate);
          // Every other time, the follower first looks when the file has passed its old size.
          if (i % 2) await pause(40);
          log.write(100 << i);
        }
        await log.caughtUp();
        assert.match(readFileSync(`${log.path}.${ROTATIONS}`, "utf8"), /^0 \n1 /);
      }),
  );
}
