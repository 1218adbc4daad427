// chunkwise index, and the commands that use what it writes.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";
import { CompressedIndex } from "@chunkwise/core/compress";
import { fixture } from "../support/gzip_cases.js";
import { commandIn, folderWith } from "./command.js";

const lines = Array.from({ length: 60_000 }, (_, i) => `line ${i + 1}\n`);
const reversed = (list) => list.toReversed().join("");
const packed = gzipSync(lines.join(""));

test("tail, tac and count give with an index what they give without", async () => {
  const { prints, sh } = commandIn(folderWith({
    "a.gz": packed,
    "b.zst": fixture("lines.txt.zst"),
    "bom.gz": gzipSync("\ufeffa\nb"),
    "empty.gz": gzipSync(""),
  }));
  const uses = ["tail -n 3", "tail -c 9", "tac", "tac --csv", "count"];
  const script = uses.map((use) => `chunkwise ${use} *.gz *.zst`).join("\n");
  const without = await sh(script);
  assert.deepEqual([without.status, without.stderr], [0, ""]);
  await prints("chunkwise index *", "a.gz.cwzx\nb.zst.cwzx\nbom.gz.cwzx\nempty.gz.cwzx\n");
  assert.deepEqual(await sh(script), without);
  // Without the index, tac would need a temporary copy.
  await prints("TMPDIR=missing chunkwise tac a.gz", reversed(lines));
});

test("a stale or damaged index is passed over with a note", async () => {
  const cwd = folderWith({ "a.gz": packed });
  const { prints, notes } = commandIn(cwd);
  await prints("chunkwise index a.gz; echo new | gzip >>a.gz", "a.gz.cwzx\n");
  const script = "chunkwise tail -1 a.gz; chunkwise count a.gz; chunkwise tac a.gz | sed -n 1p";
  await notes(script, "new\n60001\nnew\n", /^(chunkwise: a.gz: a.gz.cwzx .*stale.*\n){3}$/);
  writeFileSync(join(cwd, "a.gz.cwzx"), readFileSync(join(cwd, "a.gz.cwzx")).subarray(0, -1));
  await notes(script, "new\n60001\nnew\n", /^(chunkwise: .*damaged.*chunkwise index.*\n){3}$/);
});

test("an index that proves stale halfway makes tac neither lose nor repeat a line", async () => {
  // Members that are not deflated keep their size when a letter changes.
  const pack = (list) =>
    Buffer.concat(
      [0, 1, 2, 3, 4, 5].map((i) =>
        gzipSync(list.slice(i * 1e4, (i + 1) * 1e4).join(""), { level: 0 })
      ),
    );
  const changed = lines.with(15_000, "LINE 15001\n");
  const index = await CompressedIndex.build(pack(lines), { spacing: 50_000 });
  const { notes } = commandIn(folderWith({ "a.gz": pack(changed), "a.gz.cwzx": index.toBytes() }));
  await notes("chunkwise tac a.gz", reversed(changed), /stale/);
});

test("an index is as private as its file", async () => {
  const { prints } = commandIn(folderWith({ "a.gz": packed }));
  await prints("chmod 600 a.gz; ls -l $(chunkwise index a.gz) | cut -c 1-10", "-rw-------\n");
});

test("after a failure the old index is as it was, and nothing is beside it", async () => {
  const { prints, fails } = commandIn(folderWith({
    "a.gz": packed,
    "a.gz.cwzx": "old ",
    "cut.gz": packed.subarray(0, 999),
    "cut.gz.cwzx": "old",
    plain: "a\n",
    twice: gzipSync(packed),
  }));
  await fails(
    "trap '' XFSZ; ulimit -f 0; chunkwise index a.gz",
    /Cannot write a.gz.cwzx: File too/,
  );
  await fails("chunkwise index cut.gz", /cut.gz: /);
  await fails("chunkwise index plain", /needs no index/);
  await fails("chunkwise index twice", /compressed twice/);
  await fails("chunkwise index - <a.gz", /beside a file/);
  await fails("chunkwise index", /needs a FILE/);
  await prints("ls -A | wc -l; cat *.cwzx", "6\nold old");
});
