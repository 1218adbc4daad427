// NULs that are not text: holes, and bytes that have not been written yet.
import assert from "node:assert/strict";
import {
  appendFileSync as append,
  closeSync,
  openSync,
  renameSync as rename,
  statSync,
  truncateSync as truncate,
  writeFileSync as write,
  writeSync,
} from "node:fs";
import { test } from "node:test";
import { checkpointAt } from "@chunkwise/core";
import { fromFile } from "@chunkwise/core/fs";
import { encode } from "../../support/oracle.js";
import { afterOneLine, following } from "./follower.js";

const MiB = 2 ** 20;
const grow = (path, nuls) => truncate(path, statSync(path).size + nuls);

function writeAt(path, offset, text, encoding = "utf-8") {
  const [fd, bytes] = [openSync(path, "r+"), encode(text, encoding)];
  writeSync(fd, bytes, 0, bytes.length, offset);
  closeSync(fd);
}

test("NULs at the end wait to be filled in", async () => {
  for (const [front, nuls] of [["a\nb\n", 2], ["a\nb\n", 1], ["ab\n", 2], ["a\nb\n", 70 * MiB]]) {
    await following(async (path, follow) => {
      write(path, front);
      const log = follow({ from: "start" });
      await log.gives(...front.trim().split("\n"));
      grow(path, nuls);
      const [atEnd, last] = [follow(), follow({ last: 1 })];
      await last.gives(front.trim().split("\n").at(-1));
      for (const each of [log, atEnd, last]) await each.waits();
      writeAt(path, front.length, "c\n");
      for (const each of [log, atEnd, last]) await each.gives("c");
    });
  }
});

test("in UTF-16 and UTF-32, the NULs of a line end do not wait", async () => {
  for (const encoding of ["utf-16le", "utf-16be", "utf-32le", "utf-32be"]) {
    for (const bom of ["", "\ufeff"]) {
      await following(async (path, follow) => {
        const front = encode(`${bom}a\n一\n`, encoding);
        write(path, front);
        grow(path, 12);
        const [log, atEnd] = [follow({ from: "start" }), follow()];
        await log.gives("a", "一");
        await log.waits();
        writeAt(path, front.length, "c\n", encoding);
        for (const each of [log, atEnd]) await each.gives("c");
      });
    }
  }
});

test("NULs before later lines get time to be filled in", () =>
  afterOneLine(async (path, log) => {
    append(path, "b\n\0\0d\n");
    await log.gives("b");
    writeAt(path, 4, "c\n");
    await log.gives("c", "d");
  }));

test("NULs that stay between other bytes are text, also at a rotation", () =>
  afterOneLine(async (path, log) => {
    append(path, "b\0c\n");
    grow(path, 300_000);
    append(path, "d\n");
    grow(path, 5);
    rename(path, `${path}.1`);
    write(path, "e\n");
    await log.gives("b\0c", `${"\0".repeat(300_000)}d`, "<rotated>", "e");
  }));

test("a new file that is all NULs at first is read once it is filled in", () =>
  afterOneLine(async (path, log) => {
    rename(path, `${path}.1`);
    write(path, "\0".repeat(100));
    await log.waits();
    writeAt(path, 0, "b\n");
    await log.gives("<rotated>", "b");
  }));

test("NULs are text if the delimiter holds one", () =>
  following(async (path, follow) => {
    write(path, "\0\0\0\0a\0\0");
    await follow({ from: "start", delimiter: "\0" }).gives("", "", "", "", "a", "");
  }));

test("a hole of 70 MiB is passed, wherever the follower starts", () =>
  following(async (path, follow) => {
    write(path, "");
    grow(path, 70 * MiB);
    const beforeText = follow();
    append(path, "one\ntw");
    const front = await checkpointAt(new Uint8Array(0), 0);
    const starts = [{ from: "start" }, { from: front }, { last: 1 }, { last: 5, csv: true }];
    const logs = [beforeText, ...starts.map((options) => follow(options))];
    const atEnd = follow();
    append(path, "o\n");
    for (const log of logs) await log.gives("one", "two");
    await atEnd.gives("two");
    const { checkpoint } = beforeText.items[0];
    assert.deepEqual(checkpoint, await checkpointAt(fromFile(path), 70 * MiB + 4));
    await follow({ from: checkpoint }).gives("two");
  }));

test("the CSV separator is recognised from the text after a hole", () =>
  following(async (path, follow) => {
    write(path, "");
    grow(path, 100_000);
    append(path, "id\tnote\n1\tx\n");
    const [all, atEnd] = [follow({ from: "start", csv: true }), follow({ csv: true })];
    const rows = ['2\tsee "A," p. 2', '3\t"up\ndown"', "4\tx"];
    append(path, `${rows.join("\n")}\n`);
    await all.gives("id\tnote", "1\tx", ...rows);
    await atEnd.gives(...rows);
  }));

test('"end" passes a hole before a first line that is half written', () =>
  following(async (path, follow) => {
    for (const encoding of ["utf-8", "utf-16be"]) {
      write(path, "");
      writeAt(path, 70 * MiB, "o", encoding);
      const log = follow({ encoding });
      append(path, encode("ne\n", encoding));
      await log.gives("one");
      await log.stop();
    }
  }));
