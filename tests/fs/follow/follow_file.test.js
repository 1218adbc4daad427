import assert from "node:assert/strict";
import {
  appendFileSync as append,
  mkdirSync,
  readFileSync,
  renameSync,
  symlinkSync,
  writeFileSync as write,
} from "node:fs";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { gzipSync } from "node:zlib";
import { checkpointAt } from "@chunkwise/core";
import { followFile } from "@chunkwise/core/fs";
import { inFolder, openIn, seesDescriptors } from "../../support/folders.js";
import { following, somePolls } from "./follower.js";
import { bytes, cutUp, hex, pause } from "../../support/inputs.js";
import { numberedLog } from "../../support/numbered_log.js";
import { encode, oracle, outcomeOf } from "../../support/oracle.js";
import { forSeeds } from "../../support/random.js";
import { sample } from "../../support/samples.js";

test("half a line, or half a character, waits for its rest", () =>
  following(async (path, follow) => {
    write(path, "old\n");
    const log = follow({}, pathToFileURL(path));
    append(path, "sun");
    await log.waits();
    append(path, hex("73 65 74 0A 35 E2"));
    await log.gives("sunset");
    await log.waits();
    append(path, hex("82 AC 0A"));
    await log.gives("5€");
  }));

test("a CR as the last byte waits for the next one", () =>
  following(async (path, follow) => {
    write(path, "a\r");
    const [all, later] = [follow({ from: "start" }), follow()];
    await all.waits();
    append(path, "\nb\rc\n");
    await all.gives("a", "b", "c");
    await later.gives("b", "c");
  }));

test('"end" is where the file ended at the call, and includes a half-written line', () =>
  following(async (path, follow) => {
    const half = "h".repeat(300_000);
    write(path, `old\n${half}`);
    const log = follow();
    append(path, "alf\nnew\n");
    await somePolls();
    await log.gives(`${half}alf`, "new");
  }));

test('"end" finds the open record of CSV, and of a prefix', () =>
  following(async (path, follow) => {
    write(path, '#1,"a\nb"\n#2,"c\nd');
    const [csv, prefix] = [{ csv: true }, { delimiter: "#", disposition: "prefix" }].map((
      options,
    ) => follow(options));
    append(path, '"\n#');
    await csv.gives('#2,"c\nd"');
    await prefix.gives('#2,"c\nd"\n');
  }));

test("`last` gives so many complete lines of the file at the call, and all that follow", () =>
  following(async (path, follow) => {
    write(path, "\ufeffa\nb\nc\nsun");
    const logs = [0, 2, 3, 9, Infinity].map((last) => follow({ last }));
    append(path, "set\nd\n");
    const before = [[], ["b", "c"], ...Array(3).fill(["a", "b", "c"])];
    for (const [i, log] of logs.entries()) await log.gives(...before[i], "sunset", "d");
    assert.deepEqual(logs[1].items[0].checkpoint, await checkpointAt(readFileSync(path), 7));
  }));

test("`last` counts CSV rows and records with a prefix", () =>
  following(async (path, follow) => {
    write(path, '#0\n#1,"a\nb"\n#2,"c\nd');
    const prefix = { delimiter: "#", disposition: "prefix" };
    const [csv, prefixed] = [{ csv: true }, prefix].map((options) =>
      follow({ ...options, last: 1 })
    );
    append(path, '"\n#');
    await csv.gives('#1,"a\nb"', '#2,"c\nd"');
    await prefixed.gives('#1,"a\nb"\n', '#2,"c\nd"\n');
  }));

test("`last` reaches back across many blocks, also after a rotation", () =>
  following(async (path, follow) => {
    const { lines, text } = numberedLog(40_000);
    write(path, text);
    const logs = [{}, { csv: true }].map((options) => follow({ ...options, last: 30_000 }));
    renameSync(path, `${path}.1`);
    write(path, "new\n");
    for (const log of logs) await log.gives(...lines.slice(10_000), "<rotated>", "new");
  }));

test("`..` after a symbolic link leads where it does for any other reader", () =>
  following(async (_path, follow, folder) => {
    mkdirSync(`${folder}/releases/current`, { recursive: true });
    symlinkSync(`${folder}/releases/current`, `${folder}/link`);
    write(`${folder}/app.log`, "beside the link\n");
    write(`${folder}/releases/app.log`, "beside its target\n");
    await follow({ from: "start" }, `${folder}/link/../app.log`).gives("beside its target");
  }));

test("a file that does not exist yet is read from its start", () =>
  following(async (path, follow) => {
    const logs = ["end", "start", await checkpointAt(bytes(""), 0)].map((from) => follow({ from }));
    for (const log of logs) await log.waits();
    write(path, "first\n");
    for (const log of logs) await log.gives("first");
  }));

test("the encoding is recognised when the first bytes are written", () =>
  following(async (path, follow) => {
    const texts = [["\ufeff", "utf-8"], ["\ufeff", "utf-16le"], ["\ufeff", "utf-32le"], [
      "",
      "utf-16be",
    ]];
    for (const [bom, encoding] of texts) {
      const file = path + encoding;
      write(file, "");
      const logs = [];
      const data = encode(`${bom}a\n`, encoding);
      for (let size = 0; size < data.length; size++) {
        logs.push(follow({}, file));
        if (size <= encode(bom, encoding).length) {
          logs.push(follow({ from: await checkpointAt(data, size) }, file));
        }
        await Promise.all(logs.map((log) => log.waits()));
        append(file, data.subarray(size, size + 1));
      }
      append(file, encode("✊\n", encoding));
      for (const log of logs) await log.gives("a", "✊");
    }
  }));

test("a checkpoint gives the lines after it", () =>
  following(async (path, follow) => {
    write(path, "a\nb\n");
    const first = follow({ from: "start" });
    await first.gives("a", "b");
    const [afterA, afterB] = first.items.map(({ checkpoint }) => follow({ from: checkpoint }));
    await afterB.waits();
    append(path, "c\n");
    await afterA.gives("b", "c");
    await afterB.gives("c");
  }));

test("a checkpoint for another file is source_changed, or a reset if onReset is given", () =>
  following(async (path, follow) => {
    const from = await checkpointAt(bytes("id\n1\n"), 5);
    for (const lines of [["id", "7", "8"], ["id"]]) {
      write(path, lines.join("\n") + "\n");
      await assert.rejects(followFile(path, { from }).toArray(), { code: "source_changed" });
      await follow({ from }).gives("<replaced>", ...lines);
    }
  }));

test("onReset excuses neither a damaged checkpoint nor one inside a line", () =>
  following(async (path, follow) => {
    write(path, "a\nbcd\ne\n");
    const from = await checkpointAt(bytes("a\nb"), 3);
    await assert.rejects(follow({ from }).gives("e"), { code: "source_changed" });
    await assert.rejects(follow({ from: { ...from, offset: 2 } }).gives("e"), {
      code: "bad_format",
    });
  }));

test("checkpoints count skipped and truncated lines in full", () =>
  following(async (path, follow) => {
    write(path, `${"x".repeat(700_000)}\nb\n`);
    const [skip, truncate] = ["skip", "truncate"].map((oversize) =>
      follow({ from: "start", maxRecordBytes: 3, oversize })
    );
    await skip.gives("b");
    await truncate.gives("xxx", "b");
    const expected = [700_001, 700_003].map((offset) => checkpointAt(readFileSync(path), offset));
    assert.deepEqual(truncate.items.map((item) => item.checkpoint), await Promise.all(expected));
    assert.deepEqual(skip.items, truncate.items.slice(1));
  }));

test("the lines before a fault come before the error", () =>
  following(async (path, follow) => {
    write(path, hex("61 0A E9 0A"));
    const log = follow({ from: "start" });
    await log.gives("a");
    await assert.rejects(log.gives("é"), { code: "invalid_encoding", offset: 2 });
  }));

test("what is not a plain file is refused when it is read", () =>
  inFolder(async (path, folder) => {
    write(path, gzipSync("a\n"));
    for (const [file, options] of [[path], [path, { from: "start" }], [folder]]) {
      await assert.rejects(followFile(file, options).toArray(), { code: "not_seekable" });
    }
    await assert.rejects(followFile(`${folder}/${"x".repeat(300)}`).toArray(), /ENAMETOOLONG|long/);
  }));

test("bad options are refused by the call", () => {
  const wrong = [{ from: "middle" }, { from: null }, { from: 5 }, { start: 0 }, { end: 9 }];
  for (const options of [...wrong, { resume: {} }, { onReset: 1 }, { pollMs: "1" }]) {
    assert.throws(() => followFile("app.log", options), TypeError);
  }
  for (const options of [{ last: "1" }, { last: 1, from: "start" }, { identity: "name" }]) {
    assert.throws(() => followFile("app.log", options), TypeError);
  }
  for (const options of [{ pollMs: -1 }, { last: -1 }, { last: 1.5 }]) {
    assert.throws(() => followFile("app.log", options), RangeError);
  }
  assert.throws(() => followFile(3), TypeError);
});

test(
  "break, cancel, abort and an error all close the file",
  seesDescriptors,
  () =>
    inFolder(async (path, folder) => {
      write(path, "a\n");
      const options = { from: "start", pollMs: 1e9 };
      for await (const _ of followFile(path, options)) {
        assert.deepEqual(openIn(folder), [path]);
        break;
      }
      await followFile(path).cancel();

      const reader = followFile(path, { pollMs: 1e9 }).getReader();
      const read = reader.read();
      await somePolls();
      await reader.cancel();
      assert.equal((await read).done, true);

      for (const wait of [() => {}, somePolls]) {
        const stop = new AbortController();
        const lines = followFile(path, { ...options, signal: stop.signal }).toArray();
        await wait();
        stop.abort("enough");
        await assert.rejects(lines, (error) => error === "enough");
      }
      const failing = followFile(path, { from: {} });
      await assert.rejects(failing.toArray(), { code: "bad_format" });
      assert.deepEqual(openIn(folder), []);
    }),
);

test("lines and checkpoints agree with the oracle, however the file is written", () =>
  inFolder((path) =>
    forSeeds(120, async (rng) => {
      const large = rng.chance(0.06);
      const { data, options, saved } = sample(rng, { range: false, faults: false, large });
      // Only a record that something follows is sure to be complete, and a last CR waits.
      const all = oracle(data, { ...options, unterminated: "keep" }, saved);
      const last = all.pop();
      if (options.disposition === "prefix" && last?.value === "\r") all.pop();
      const done = rng.chance(0.5) ? 0 : rng.int(0, all.length);
      const offset = all[done - 1]?.end ?? 0;
      const atEnd = done < all.length && options.disposition !== "prefix" && rng.chance(0.4);
      const back = atEnd && rng.chance(0.6) ? rng.int(0, done + 1) : undefined;
      const { items } = outcomeOf(all.slice(Math.max(0, done - (back ?? 0))));
      const size = atEnd ? rng.int(offset, (offset + all[done].end - 8) >> 1) : offset;
      write(path, data.subarray(0, Math.max(offset, size)));
      const from = atEnd ? "end" : done > 0 ? await checkpointAt(data, offset) : "start";
      const signal = AbortSignal.timeout(20_000);
      const lines = followFile(path, { ...options, from, last: back, pollMs: 0, signal })
        .withOffsets()
        .values();
      const writing = (async () => {
        const rest = data.subarray(Math.max(offset, size));
        for (const piece of cutUp(rest, rng, 2 + (data.length >> 1))) {
          append(path, piece);
          await pause(1);
        }
      })();
      try {
        for (const [i, { value, start, end }] of items.entries()) {
          const line = (await lines.next()).value;
          assert.deepEqual([line.value.value, line.start, line.end], [value, start, end]);
          if (i > 500 && i % 50) continue;
          assert.deepEqual(line.value.checkpoint, await checkpointAt(data, end));
        }
      } finally {
        await Promise.all([writing, lines.return()]);
      }
    })
  ));
