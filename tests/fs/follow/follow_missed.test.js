// Files that come and go while the consumer is not reading.
import assert from "node:assert/strict";
import {
  appendFileSync as append,
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync as rename,
  symlinkSync,
  unlinkSync as unlink,
  writeFileSync as write,
} from "node:fs";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { followFile } from "@chunkwise/core/fs";
import { inFolder, openIn, seesDescriptors } from "../../support/folders.js";
import { numberedLog } from "../../support/numbered_log.js";
import { afterOneLine, block, following, until } from "./follower.js";

/** Rotates as logrotate does: every old file moves up by one. */
function shift(path, text) {
  for (let n = 20; n > 0; n--) {
    if (existsSync(`${path}.${n}`)) rename(`${path}.${n}`, `${path}.${n + 1}`);
  }
  rename(path, `${path}.1`);
  write(path, text);
}

const eachRotated = (lines) => lines.flatMap((line) => ["<rotated>", line]);

test("three rotations between the call and the first read lose nothing", () =>
  following(async (path, follow) => {
    write(`${path}.1`, "older\n");
    write(path, "1\n");
    const log = follow({ from: "start" });
    for (const line of "234") shift(path, `${line}\n`);
    await log.gives("1", ...eachRotated([..."234"]));
  }));

test(
  "nor do three deletions, polls apart",
  seesDescriptors,
  () =>
    following(async (path, follow, folder) => {
      write(path, "1\n");
      const log = follow({ from: "start" });
      for (const count of [2, 3, 4]) {
        unlink(path);
        write(path, `${count}\n`);
        await until(() => openIn(folder).length === count);
      }
      await log.gives("1", ...eachRotated([..."234"]));
    }),
);

test("files that were renamed between two looks are found, in order, however they are numbered", async () => {
  const schemes = [
    (n) => `app.log.${n + 5}`,
    (n) => `app.log.${20 - n}`,
    (n) => `app.log-202601${String(n + 1).padStart(2, "0")}`,
    (n) => `app-2026-01-01T10-00-${n + 10}.000.log`,
  ];
  const lines = [..."bcdefghijklm"];
  for (const nameOf of schemes) {
    await afterOneLine(async (path, log, folder) => {
      for (const [n, line] of lines.entries()) {
        rename(path, `${folder}/${nameOf(n)}`);
        write(path, `${line}\n`);
      }
      await log.gives(...eachRotated(lines));
    });
  }
});

test("they are found behind a link, and if no file has followed them", () =>
  following(async (path, follow, folder) => {
    const real = `${folder}/pods/0.log`;
    mkdirSync(`${folder}/pods`);
    write(real, "a\n");
    symlinkSync(real, path);
    const log = follow({ from: "start" });
    shift(real, "b\n");
    shift(real, "c\n");
    unlink(real);
    await log.gives("a", "<rotated>", "b");
  }));

test("they are found after the file before them is deleted, if a rotation has shown the names", () =>
  afterOneLine(async (path, log) => {
    shift(path, "b\n");
    await log.gives("<rotated>", "b");
    shift(path, "c\n");
    shift(path, "d\n");
    unlink(`${path}.2`);
    await log.gives(...eachRotated(["c", "d"]));
  }));

/** Four rotations between two looks, by a rotator that keeps only two old files. */
function outrun(path) {
  for (const line of "bcde") shift(path, `${line}\n`);
  for (const n of [3, 4]) unlink(`${path}.${n}`);
}

test("files that were deleted before they were found are reported as a gap", () =>
  afterOneLine(async (path, log) => {
    outrun(path);
    await log.gives("<gap>", ...eachRotated(["c", "d", "e"]));
    shift(path, "f\n");
    await log.gives("<rotated>", "f");
  }));

test("without onReset, a gap is an error after the lines before it", () =>
  afterOneLine(async (path, log) => {
    append(path, "last\n");
    outrun(path);
    await log.gives("last");
    await assert.rejects(log.gives("c"), { code: "source_changed", message: /deleted.*onReset/ });
  }, { onReset: undefined }));

test("a rotator that compresses at once leaves a gap from its second file on", async () => {
  for (const [rotations, expected] of [[1, []], [2, ["<gap>"]]]) {
    await afterOneLine(async (path, log) => {
      for (let n = rotations; n > 0; n--) {
        block(20);
        write(`${path}.${n}.gz`, gzipSync(readFileSync(path)));
        unlink(path);
        write(path, `${n}\n`);
      }
      await log.gives(...expected, "<rotated>", "1");
    });
  }
});

test("a gap is reported behind a link too", () =>
  following(async (path, follow, folder) => {
    write(`${folder}/day-1.log`, "1\n");
    symlinkSync("day-1.log", path);
    const log = follow({ from: "start" });
    for (const n of [3, 4]) write(`${folder}/day-${n}.log`, `${n}\n`);
    for (const gone of [path, `${folder}/day-1.log`]) unlink(gone);
    symlinkSync("day-4.log", path);
    await log.gives("1", "<gap>", ...eachRotated(["3", "4"]));
  }));

test("a look that finds the link missing does not pass over the files made so far", () =>
  following(async (path, follow, folder) => {
    write(`${folder}/day-1.log`, "1\n");
    symlinkSync("day-1.log", path);
    const log = follow({ from: "start" });
    await log.gives("1");
    for (const n of [2, 3]) write(`${folder}/day-${n}.log`, `${n}\n`);
    unlink(path);
    await log.waits();
    symlinkSync("day-3.log", path);
    await log.gives(...eachRotated(["2", "3"]));
  }));

test("files are found that came and went while the log was first waited for", () =>
  following(async (path, follow) => {
    write(`${path}.1`, "older\n");
    const log = follow();
    write(path, "a\n");
    for (const line of "bc") shift(path, `${line}\n`);
    await log.gives("a", ...eachRotated(["b", "c"]));
  }));

test("files whose numbers count up keep their order when the one before them is gone", () =>
  afterOneLine(async (path, log) => {
    for (const n of [1, 2, 3, 4, 5]) {
      // The clock ticks once, between the second new file and the third.
      if (n === 3) block(30);
      rename(path, `${path}.${n}`);
      write(path, `${n}\n`);
    }
    unlink(`${path}.1`);
    await log.gives("<gap>", ...eachRotated([..."12345"]));
  }));

test("other logs, copies and packed files beside them are not read", () =>
  following(async (_path, follow, folder) => {
    const path = `${folder}/web1.log`;
    write(path, "a\n");
    const log = follow({ from: "start" }, path);
    copyFileSync(path, `${path}.1`);
    append(path, "b\n");
    for (
      const name of ["web2.log.1", "web11.log.1", "web1.log.9.gz", "web1.log.bak", "web1.err.1"]
    ) {
      write(`${folder}/${name}`, "other\n");
    }
    shift(path, "c\n");
    shift(path, "d\n");
    await log.gives("a", "b", ...eachRotated(["c", "d"]));
  }));

test("the files that a link went through are found by their numbers", () =>
  following(async (path, follow, folder) => {
    const day = (n) => `${folder}/app-2026-01-${n}.log`;
    for (const [n, text] of [[8, "a\n"], [10, "never linked\n"]]) write(day(n), text);
    symlinkSync(day(8), path);
    const log = follow({ from: "start" });
    for (const n of [7, 13]) write(day(n), "never linked\n");
    for (const n of [9, 11, 12]) {
      write(day(n), `${n}\n`);
      unlink(path);
      symlinkSync(day(n), path);
    }
    await log.gives("a", ...eachRotated(["9", "11", "12"]));
  }));

test("a log whose name differs in a number at its end is another log", () =>
  following(async (_path, follow, folder) => {
    const path = `${folder}/10.0.0.1`;
    write(path, "a\n");
    const log = follow({ from: "start" }, path);
    write(`${folder}/10.0.0.2.1`, "other\n");
    shift(path, "b\n");
    shift(path, "c\n");
    await log.gives("a", ...eachRotated(["b", "c"]));
  }));

test("a link does not lead to the files of another port that sort between its own", () =>
  following(async (path, follow, folder) => {
    function startDay(day) {
      for (const port of [80, 81, 82]) write(`${folder}/${day}-${port}.log`, `${day} ${port}\n`);
      symlinkSync(`${day}-81.log`, `${path}.new`);
      rename(`${path}.new`, path);
    }
    startDay(1);
    const log = follow({ from: "start" });
    for (const day of [2, 3]) startDay(day);
    await log.gives("1 81", ...eachRotated(["2 81", "3 81"]));
  }));

test("a file that leaves no such trace between two looks is missed", () =>
  afterOneLine(async (path, log) => {
    for (const text of ["unseen\n", "b\n"]) {
      unlink(path);
      write(path, text);
    }
    await log.gives("<rotated>", "b");
  }));

/** Ways to take lines, each of which calls `use` for one after another until it says to stop. */
const consumers = {
  async "for await"(lines, use) {
    for await (const { value } of lines) if (use(value)) break;
  },
  async batches(lines, use) {
    for await (const batch of lines.batches()) if (batch.some(({ value }) => use(value))) break;
  },
  async withOffsets(lines, use) {
    for await (const { value } of lines.withOffsets()) if (use(value.value)) break;
  },
  async getReader(lines, use) {
    const reader = lines.getReader();
    while (!use((await reader.read()).value.value));
    await reader.cancel();
  },
};

/** Gives a backlog to a consumer that works for 1 ms on each line, and rotates three times. */
async function withBacklog(path, consume, count, pollMs, rotate) {
  const { lines, text } = numberedLog(count);
  write(path, text);
  const seen = [];
  const signal = AbortSignal.timeout(60_000);
  await consume(followFile(path, { from: "start", pollMs, signal }), (line) => {
    block(1);
    const n = seen.push(line) / (count / 5);
    if ([1, 2, 3].includes(n)) rotate(`file ${n}\n`);
    return line === "file 3";
  });
  assert.deepEqual(seen, [...lines, "file 1", "file 2", "file 3"]);
}

test("synchronous work on a backlog of 5,000 lines loses no renamed file", () =>
  inFolder((path) =>
    withBacklog(path, consumers["for await"], 5000, 250, (text) => shift(path, text))
  ));

for (const [name, consume] of Object.entries(consumers)) {
  test(`synchronous work on a backlog loses no deleted file, with ${name}`, () =>
    inFolder((path) =>
      withBacklog(path, consume, 500, 2, (text) => {
        unlink(path);
        write(path, text);
      })
    ));
}

test("a consumer with a fixed cost for each batch still gets large batches", () =>
  inFolder(async (path) => {
    write(path, numberedLog(5000).text);
    let [lines, batches] = [0, 0];
    for await (const batch of followFile(path, { from: "start", pollMs: 2 }).batches()) {
      block(15);
      batches++;
      if ((lines += batch.length) === 5000) break;
    }
    assert(batches < 200, `${batches} batches`);
  }));
