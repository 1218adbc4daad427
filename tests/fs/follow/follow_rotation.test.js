import assert from "node:assert/strict";
import {
  appendFileSync as append,
  closeSync,
  openSync,
  renameSync as rename,
  symlinkSync,
  truncateSync as truncate,
  unlinkSync as unlink,
  writeFileSync as write,
  writeSync,
} from "node:fs";
import { test } from "node:test";
import { checkpointAt } from "@chunkwise/core";
import { openIn, seesDescriptors } from "../../support/folders.js";
import { following, somePolls } from "./follower.js";
import { bytes } from "../../support/inputs.js";
import { encode } from "../../support/oracle.js";

/** Runs `work(path, log, folder)` with a follower that has read the one line of a file, `a`. */
const afterOneLine = (work, options) =>
  following(async (path, follow, folder) => {
    write(path, "a\n");
    const log = follow({ from: "start", ...options });
    await log.gives("a");
    await work(path, log, folder);
  });

test("after a rename the old file is drained, however late the new one appears", () =>
  afterOneLine(async (path, log) => {
    rename(path, `${path}.1`);
    await log.waits();
    append(`${path}.1`, "b\nlast");
    await log.gives("b");
    await log.waits();
    write(path, "c\n");
    await log.gives("last", "<rotated>", "c");
    assert.deepEqual(log.items.at(-1).checkpoint, await checkpointAt(bytes("c\n"), 2));
  }));

test("the old file is followed for as long as the new one is empty", () =>
  afterOneLine(async (path, log) => {
    append(path, "sun");
    rename(path, `${path}.1`);
    write(path, "");
    await log.waits();
    append(`${path}.1`, "set\n");
    await log.gives("sunset");
    append(path, "c\n");
    await log.gives("<rotated>", "c");
  }));

test("a rotation between the call and the first read loses nothing", () =>
  following(async (path, follow) => {
    write(path, "old\n");
    const log = follow();
    append(path, "a\n");
    rename(path, `${path}.1`);
    write(path, "b\n");
    await log.gives("a", "<rotated>", "b");
  }));

test(
  "a slow consumer gets every file that came and went meanwhile",
  seesDescriptors,
  () =>
    afterOneLine(async (path, log, folder) => {
      append(path, "b\n");
      for (const [i, text] of ["c\n", "", "d\n"].entries()) {
        unlink(path);
        write(path, text);
        for (
          let tries = 0;
          openIn(folder).length < i + 2 && tries < 300;
          tries++
        ) await somePolls();
      }
      await log.gives("b", "<rotated>", "c", "<rotated>", "<rotated>", "d");
      assert.deepEqual(openIn(folder), [path]);
    }),
);

test("of two rotations within one poll, the first file and the last are read", () =>
  afterOneLine(async (path, log) => {
    append(path, "b\n");
    rename(path, `${path}.2`);
    write(path, "unseen\n");
    rename(path, `${path}.1`);
    write(path, "c\n");
    await log.gives("b", "<rotated>", "c");
  }));

test("a file that is deleted and made again is a new one, even with the same bytes", () =>
  afterOneLine(async (path, log) => {
    unlink(path);
    write(path, "a\nb\n");
    await log.gives("<rotated>", "a", "b");
  }));

test("a file that is renamed away and back is not read twice", () =>
  afterOneLine(async (path, log) => {
    rename(path, `${path}.1`);
    write(path, "");
    await log.waits();
    rename(`${path}.1`, path);
    await log.waits();
    append(path, "b\n");
    await log.gives("b");
  }));

test("a symbolic link that is pointed elsewhere is a rotation", () =>
  following(async (path, follow) => {
    write(`${path}.1`, "a\n");
    write(`${path}.2`, encode("\ufeffb\n", "utf-16be"));
    symlinkSync(`${path}.1`, path);
    const log = follow({ from: "start" });
    unlink(path);
    symlinkSync(`${path}.2`, path);
    await log.gives("a", "<rotated>", "b");
  }));

test("half a line is dropped at truncation, never joined to the new content", async () => {
  for (const options of [{}, { unterminated: "error" }, { csv: true }]) {
    await afterOneLine(async (path, log) => {
      append(path, 'b\n"half');
      await log.gives("b");
      truncate(path);
      await log.waits();
      append(path, "c\n");
      await log.gives("<truncated>", "c");
    }, options);
  }
});

test("a line whose CR was the last byte is complete at truncation", () =>
  afterOneLine(async (path, log) => {
    append(path, "b\rc\r");
    await log.gives("b");
    write(path, "d\n");
    await log.gives("c", "<truncated>", "d");
  }));

test("truncation is seen when the file has the same first bytes and has passed its old size", () =>
  following(async (path, follow) => {
    const banner = "=".repeat(6000);
    write(path, `${banner}\nrun 1\n`);
    const log = follow({ from: "start" });
    await log.gives(banner, "run 1");
    write(path, `${banner}\nrun 2\nmore\n`);
    await log.gives("<truncated>", banner, "run 2", "more");
  }));

test("truncation is seen when only the first bytes differ", () =>
  following(async (path, follow) => {
    const filler = "=".repeat(6000);
    write(path, `run 1\n${filler}\n`);
    const log = follow();
    write(path, `run 2\n${filler}\nmore\n`);
    await log.gives("<truncated>", "run 2", filler, "more");
  }));

test("lines read before a truncation keep the checkpoints of the old content", () =>
  following(async (path, follow) => {
    const old = bytes(`${"x".repeat(99)}\n`.repeat(2000));
    write(path, old);
    const log = follow({ from: "start" });
    await log.gives("x".repeat(99));
    write(path, "new\n");
    await log.gives(...Array(1999).fill("x".repeat(99)), "<truncated>", "new");
    assert.deepEqual(log.items.at(-2).checkpoint, await checkpointAt(old, old.length));
  }));

test("the hole that a writer without O_APPEND leaves after truncation is no part of a line", () =>
  following(async (path, follow) => {
    for (const encoding of ["utf-8", "utf-16be"]) {
      const fd = openSync(path, "w");
      const say = (text) => writeSync(fd, encode(text, encoding));
      const long = "x".repeat(300_000);
      say(`\ufeff${long}\n`);
      const log = follow({ from: "start" });
      await log.gives(long);
      truncate(path);
      await log.waits();
      say("b\n");
      await log.gives("<truncated>", "b");
      truncate(path);
      say("c\nd\n");
      closeSync(fd);
      await log.gives("<truncated>", "c", "d");
      await follow({ from: log.items.at(-2).checkpoint, encoding }).gives("d");
      await log.stop();
    }
  }));

test("onReset is awaited, and its error ends the stream", () =>
  afterOneLine(async (path, log) => {
    write(path, "b\n");
    await assert.rejects(log.gives("b"), /no more/);
  }, { onReset: () => Promise.reject(new Error("no more")) }));
