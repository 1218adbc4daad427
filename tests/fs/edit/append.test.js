// Appends that run at once, follow a failed one, or meet a file that is not as they would write it.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import fs from "node:fs";
import { test } from "node:test";
import zlib from "node:zlib";
import { readLines } from "@chunkwise/core";
import { fromFile, writeLines } from "@chunkwise/core/fs";
import { inFolder, replacingInFs } from "../../support/folders.js";
import { pause } from "../../support/inputs.js";
import { log } from "../../support/packers.js";

const append = (path, lines, options) => writeLines(path, lines, { append: true, ...options });
const linesOf = (path) => readLines(fromFile(path)).toArray();
const latin1 = (text) => Buffer.from(text, "latin1");
const FORMATS = [
  ["gzip", ".gz", zlib.gzipSync],
  ...zlib.zstdCompressSync ? [["zstd", ".zst", zlib.zstdCompressSync]] : [],
];
const KINDS = [["plain", "", Buffer.from], ...FORMATS];

async function* failing(lines, when) {
  yield* lines;
  await when;
  throw new Error("no");
}

for (const [kind, ending, compress] of KINDS) {
  test(`${kind}: appends at once end the last line once, and each line comes whole`, () =>
    inFolder(async (path) => {
      fs.writeFileSync(path += ending, compress("old"));
      const lines = Array.from({ length: 20 }, (_, n) => `${n}`);
      await Promise.all(lines.map((line) => append(path, [line])));
      const [first, ...rest] = await linesOf(path);
      assert.deepEqual([first, rest.sort((a, b) => a - b)], ["old", lines]);
    }));

  test(`${kind}: an append that fails leaves a new file to one that does not`, () =>
    inFolder(async (path, folder) => {
      path += ending;
      for (const lines of [["b"], []]) {
        // The other one has finished, and then it has only begun.
        let other = pause(5).then(() => append(path, lines));
        await assert.rejects(append(path, failing([], other)), /no/);
        assert.deepEqual(await linesOf(path), lines);
        fs.rmSync(path);

        const failure = assert.rejects(append(path, failing([], pause(20))), /no/);
        other = append(
          path,
          (async function* () {
            await failure;
            yield* lines;
          })(),
        );
        assert.deepEqual([await other, await linesOf(path)], [lines.length, lines]);
        fs.rmSync(path);
      }
      await Promise.all([5, 20].map((ms) => assert.rejects(append(path, failing([], pause(ms))))));
      assert.deepEqual(fs.readdirSync(folder), []);
    }));

  test(`${kind}: an append that is taken back takes no line end from another`, () =>
    inFolder(async (path) => {
      path += ending;
      for (let delay = 0; delay < 30; delay++) {
        const old = compress("old");
        fs.writeFileSync(path, old);
        let fail;
        const failure = new Promise((resolve) => fail = resolve);
        const first = append(path, failing(["a".repeat(2 ** 20)], failure)).catch(() => {});
        while (fs.statSync(path).size === old.length) await pause(1);
        // The second append has its line just as the first one fails.
        const second = append(
          path,
          (async function* () {
            fail();
            for (let i = 0; i < delay; i++) await undefined;
            yield "b";
          })(),
        );
        await Promise.all([first, second]);
        assert.deepEqual((await linesOf(path)).filter((line) => line[0] !== "a"), ["old", "b"]);
      }
    }));

  test(`${kind}: a live append does not hold up another`, () =>
    inFolder(async (path) => {
      path += ending;
      async function* around() {
        yield "a";
        await pause(5);
        await append(path, ["b"]);
        yield "c";
      }
      await append(path, around());
      assert.deepEqual((await linesOf(path)).sort(), ["a", "b", "c"]);
    }));

  test(`${kind}: UTF-8 is not added to text in another encoding`, () =>
    inFolder(async (path) => {
      path += ending;
      const filler = "1,tea\r\n".repeat(50_000);
      for (const text of ["id,drink\r\n1,caf\xe9\r\n", `caf\xe9\n${filler}`, `${filler}caf\xe9`]) {
        const old = compress(latin1(text));
        fs.writeFileSync(path, old);
        await assert.rejects(append(path, ["2,thé"]), { code: "unsupported", message: /UTF-8/ });
        assert.deepEqual(fs.readFileSync(path), old);
        // ASCII is the same in both, and bytes that were preserved may be in that encoding.
        await append(path, ["2,tea"]);
        await append(path, ["3,th\udce9"], { invalid: "preserve" });
        const lines = await readLines(fromFile(path), { encoding: "latin1" }).toArray();
        assert.deepEqual(lines.slice(-2), ["2,tea", "3,thé"]);
      }
      // A crash has cut one character, among many that are whole.
      fs.writeFileSync(path, compress(Buffer.from("thé\ncafé\nthé").subarray(0, -1)));
      assert.equal(await append(path, ["é"]), 1);
      for (const shift of ["", "a", "aa", "aaa"]) {
        fs.writeFileSync(path, compress(`${shift}${"😀".repeat(30_000)}${shift}`));
        assert.equal(await append(path, ["é"]), 1);
      }
    }));
}

for (const [format, ending, compress] of FORMATS) {
  test(`${format}: the error for half an append gives the size at which the file is whole`, () =>
    inFolder(async (path) => {
      path += ending;
      const whole = Buffer.concat([compress("a\n"), compress("b\n")]);
      const half = compress(log(10_000));
      for (const length of [1, half.length >> 1, half.length - 1]) {
        // The first member has been checked by an earlier append, and then it has not.
        for (const isKnown of [true, false]) {
          fs.rmSync(path, { force: true });
          fs.writeFileSync(path, compress(isKnown ? "a\n" : "other\n"));
          await append(path, []);
          fs.writeFileSync(path, Buffer.concat([whole, half.subarray(0, length)]));
          const { code, message } = await append(path, ["c"]).catch((error) => error);
          assert.equal(code, `corrupt_${format}`);
          fs.truncateSync(path, Number(/first (\d+) bytes/.exec(message)[1]));
          await append(path, ["c"]);
          assert.deepEqual(await linesOf(path), ["a", "b", "c"]);
        }
      }
    }));

  test(`${format}: no truncation is advised for damage, or for a member that is being written`, () =>
    inFolder(async (path) => {
      path += ending;
      const [good, next] = [compress("a\n"), compress("b\n")];
      fs.writeFileSync(path, Buffer.concat([good, Buffer.from("junk"), next]));
      const message = RegExp(`from byte ${good.length} on .* -t`);
      await assert.rejects(append(path, ["c"]), { code: `corrupt_${format}`, message });

      fs.writeFileSync(path, Buffer.concat([good, next.subarray(0, 9)]));
      let isWritten = false;
      function finishingAtTheEnd(real, ...args) {
        const length = real(...args);
        if (length === 0 && !isWritten) setTimeout(() => fs.appendFileSync(path, next.subarray(9)));
        isWritten ||= length === 0;
        return length;
      }
      await replacingInFs("readSync", finishingAtTheEnd, () => append(path, ["c"]));
      assert.deepEqual(await linesOf(path), ["a", "b", "c"]);
    }));

  test(`${format}: what has been checked or written is not read again`, () =>
    inFolder(async (path) => {
      fs.writeFileSync(path += ending, compress(log(3_000_000)));
      const { size } = fs.statSync(path);
      let bytesRead = 0;
      const counting = (real, ...args) => {
        const length = real(...args);
        bytesRead += length;
        return length;
      };
      await replacingInFs("readSync", counting, async () => {
        await append(path, `${log(3_000_000)}`.split("\n"));
        await assert.rejects(append(path, failing(`${log(3_000_000)}`.split("\n"), pause(50))));
        for (let n = 0; n < 10; n++) {
          // Another program appends too.
          fs.appendFileSync(path, compress("theirs"));
          await append(path, [`${n}`]);
        }
      });
      assert(size <= bytesRead && bytesRead < 1.5 * size, `${bytesRead} of ${size} bytes`);
      assert.deepEqual((await linesOf(path)).slice(-3), ["8", "theirs", "9"]);
    }));
}

test("a failed append is taken back where a descriptor that appends cannot cut, as on Windows", () =>
  inFolder(async (path) => {
    fs.writeFileSync(path, "old");
    let appending;
    const noting = (real, fd, ...rest) => real(appending = fd, ...rest);
    const refusing = (real, fd, size) => fd === appending ? assert.fail("EPERM") : real(fd, size);
    await replacingInFs(
      "writeSync",
      noting,
      () =>
        replacingInFs(
          "ftruncateSync",
          refusing,
          () => assert.rejects(append(path, failing(["a"], pause(50))), /no/),
        ),
    );
    assert.deepEqual([typeof appending, fs.readFileSync(path, "utf8")], ["number", "old"]);
  }));
