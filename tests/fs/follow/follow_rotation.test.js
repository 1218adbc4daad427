import assert from "node:assert/strict";
import {
  appendFileSync as append,
  chmodSync as chmod,
  closeSync,
  mkdirSync,
  openSync,
  renameSync as rename,
  rmdirSync,
  symlinkSync,
  truncateSync as truncate,
  unlinkSync as unlink,
  writeFileSync as write,
  writeSync,
} from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { checkpointAt } from "@chunkwise/core";
import { openIn, seesDescriptors } from "../../support/folders.js";
import { afterOneLine, following, somePolls, until } from "./follower.js";
import { bytes, hex } from "../../support/inputs.js";
import { encode } from "../../support/oracle.js";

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

test("half a character at a rotation is reported, and the new file is read", async () => {
  const pieces = [
    ["utf-8", hex("62 E2 82")],
    ["utf-16le", hex("62 00 3D D8")],
    ["shift_jis", hex("62 93")],
  ];
  for (const [encoding, piece] of pieces) {
    await following(async (path, follow) => {
      const text = (chars) => encode(chars, encoding === "utf-16le" ? encoding : "utf-8");
      write(path, text("a\n"));
      append(path, piece);
      const log = follow({ from: "start", encoding });
      const [unheard, lenient] = [{ onReset: undefined }, { invalid: "replace" }]
        .map((options) => follow({ from: "start", encoding, ...options }));
      rename(path, `${path}.1`);
      write(path, text("c\n"));
      await log.gives("a", "<invalid_encoding: b\ufffd>", "<rotated>", "c");
      await unheard.gives("a", "b\ufffd", "c");
      await lenient.gives("a", "b\ufffd", "<rotated>", "c");
    });
  }
});

test("an open CSV quote at a rotation is reported, and the new file is read", async () => {
  for (const unterminated of ["keep", "drop"]) {
    await afterOneLine(async (path, log) => {
      append(path, '1,"up\ndo');
      rename(path, `${path}.1`);
      write(path, '2,"x"\n');
      await log.gives('<unclosed_quote: 1,"up\ndo>', "<rotated>", '2,"x"');
      rename(path, `${path}.2`);
      write(path, "3\n");
      await log.gives("<rotated>", "3");
    }, { csv: true, unterminated });
  }
});

test("the rest of a character that a rotation cut does not end the stream, but later faults do", () =>
  afterOneLine(async (path, log) => {
    append(path, hex("62 E2 82"));
    rename(path, `${path}.1`);
    write(path, hex("AC 63 0A 64 0A"));
    await log.gives("<invalid_encoding: b\ufffd>", "<rotated>", "\ufffdc", "d");
    append(path, hex("E9 0A"));
    await assert.rejects(log.gives("e"), { code: "invalid_encoding" });
  }));

test("without onReset, a row that a rotation left open in quotes comes as it is", () =>
  afterOneLine(async (path, log) => {
    append(path, '1,"up\ndo');
    rename(path, `${path}.1`);
    write(path, '2,"x"\n');
    await log.gives('1,"up\ndo', '2,"x"');
  }, { csv: true, onReset: undefined }));

test("a follower that starts later takes the CSV separator from the front of the file", () =>
  following(async (path, follow) => {
    for (const front of ["Sales, March\n", `id\tnote\n${"1\tx\n".repeat(20_000)}`]) {
      write(path, front);
      const log = follow({ csv: true });
      await log.waits();
      append(path, '2\t"up\ndown"\n3\tsee "A," p. 2\n4\tx\n');
      await log.gives('2\t"up\ndown"', '3\tsee "A," p. 2', "4\tx");
      await log.stop();
    }
  }));

test("a rotation excuses neither malformed text nor what the caller made an error", async () => {
  const cases = [
    [hex("E9 62"), {}, "invalid_encoding"],
    ['"b', { csv: true, unterminated: "error" }, "unclosed_quote"],
  ];
  for (const [piece, options, code] of cases) {
    await afterOneLine(async (path, log) => {
      append(path, piece);
      rename(path, `${path}.1`);
      write(path, "c\n");
      await assert.rejects(log.gives("c"), { code });
    }, options);
  }
});

/** Runs `work` as a user whom file modes bind. They do not bind root. */
async function withoutRoot(folder, work) {
  if (process.geteuid() !== 0) return await work();
  chmod(folder, 0o777);
  process.seteuid(65534);
  try {
    await work();
  } finally {
    process.seteuid(0);
  }
}

test(
  "a new file that is unreadable at first is waited for",
  { skip: !process.geteuid },
  () =>
    afterOneLine((path, log, folder) =>
      withoutRoot(folder, async () => {
        rename(path, `${path}.1`);
        write(path, "b\n", { mode: 0o200 });
        assert.throws(() => openSync(path, "r"), { code: "EACCES" });
        for (let i = 0; i < 10; i++) await log.waits();
        chmod(path, 0o600);
        await log.gives("<rotated>", "b");
      })
    ),
);

test("so is a first file that comes after the call, and cannot be opened at first", () =>
  following(async (path, follow) => {
    const log = follow();
    symlinkSync(path, path);
    await log.waits();
    unlink(path);
    mkdirSync(path);
    await log.waits();
    rmdirSync(path);
    write(path, "a\n");
    await log.gives("a");
  }));

test("a new file that stays unreadable is an error, after the lines of the old one", () =>
  afterOneLine(async (path, log) => {
    append(path, "b\n");
    rename(path, `${path}.1`);
    mkdirSync(path);
    await log.gives("b");
    await assert.rejects(log.gives("c"), { code: "not_seekable" });
  }));

test("a deleted file is let go after its last line", seesDescriptors, async () => {
  const isLetGo = (folder) => until(() => !openIn(folder).some((name) => /deleted/.test(name)));
  await Promise.all([
    // Nobody asks for another line.
    afterOneLine(async (path, log, folder) => {
      unlink(path);
      await isLetGo(folder);
      write(path, "a\nb\n");
      await log.gives("<rotated>", "a", "b");
    }),
    // Its writer goes on for a while, and leaves half a line.
    afterOneLine(async (path, log, folder) => {
      const fd = openSync(path, "a");
      unlink(path);
      await log.waits();
      writeSync(fd, "b\nlast");
      closeSync(fd);
      await log.gives("b", "last");
      await isLetGo(folder);
      write(path, "c\n");
      await log.gives("<rotated>", "c");
    }),
    // The file that follows it stays empty.
    afterOneLine(async (path, log, folder) => {
      unlink(path);
      write(path, "");
      await log.waits();
      await isLetGo(folder);
      append(path, "b\n");
      await log.gives("<rotated>", "b");
    }),
    // It comes back, grown.
    afterOneLine(async (path, log, folder) => {
      unlink(path);
      await isLetGo(folder);
      write(path, "");
      await log.waits();
      append(path, "a\nb\n");
      await log.gives("b");
    }, { identity: "content" }),
  ]);
});

test(
  "a deleted file is kept for as long as it has unread lines",
  seesDescriptors,
  () =>
    following(async (path, follow, folder) => {
      for (const name of [path, `${path}-read`]) write(name, "a\n");
      const [slow, fast] = [path, `${path}-read`].map((name) => follow({ from: "start" }, name));
      for (const log of [slow, fast]) await log.gives("a");
      append(path, "b\n");
      unlink(path);
      await somePolls();
      unlink(`${path}-read`);
      await until(() => !openIn(folder).some((name) => name.includes("-read")));
      await slow.gives("b");
    }),
);
