// Files that are not new: one that comes back to the path, and a copy of the old one.
import assert from "node:assert/strict";
import {
  appendFileSync as append,
  readFileSync,
  renameSync as rename,
  symlinkSync,
  writeFileSync as write,
} from "node:fs";
import { test } from "node:test";
import { checkpointAt } from "@chunkwise/core";
import { openIn, seesDescriptors } from "../../support/folders.js";
import { afterOneLine, following, until } from "./follower.js";

function point(link, target) {
  symlinkSync(target, `${link}.new`);
  rename(`${link}.new`, link);
}

function replace(path, text) {
  write(`${path}.new`, text);
  rename(`${path}.new`, path);
}

/** Runs `work` with a follower of a link to a file A. `toB` and `toA` point the link. */
const withLink = (text, work, options) =>
  following((path, follow, folder) => {
    const [a, b] = [`${folder}/A`, `${folder}/B`];
    write(a, text);
    write(b, "b1\n");
    point(path, a);
    const log = follow({ from: "start", ...options });
    return work({ a, b, log, folder, toA: () => point(path, a), toB: () => point(path, b) });
  });

test("a file that a link comes back to goes on where it was left", () =>
  withLink("a1\n", async ({ a, b, log, toA, toB }) => {
    toB();
    await log.gives("a1", "<rotated>", "b1");
    append(a, "a2\n");
    toA();
    await log.gives("<rotated>", "a2");
    toB();
    append(b, "b2\n");
    await log.gives("<rotated>", "b2");
  }));

test("so does a file that is renamed back", () =>
  afterOneLine(async (path, log) => {
    rename(path, `${path}.old`);
    write(path, "b\n");
    await log.gives("<rotated>", "b");
    rename(`${path}.old`, path);
    append(path, "c\n");
    await log.gives("<rotated>", "c");
  }));

test("a file that was written over while the link was away is read from its start", () =>
  withLink("a1\n", async ({ a, log, toA, toB }) => {
    toB();
    await log.gives("a1", "<rotated>", "b1");
    write(a, "x1\nx2\n");
    toA();
    await log.gives("<rotated>", "x1", "x2");
  }));

test("a last line that has grown while the link was away comes again, whole", async () => {
  for (const [rest, lines] of [["set\nc\n", ["sunset", "c"]], ["\nc\n", ["c"]]]) {
    await withLink("a1\nsun", async ({ a, log, toA, toB }) => {
      toB();
      await log.gives("a1", "sun", "<rotated>", "b1");
      append(a, rest);
      toA();
      await log.gives("<rotated>", ...lines);
    });
  }
});

test(
  "a link that goes and comes back before a read splits no line",
  seesDescriptors,
  () =>
    withLink("a1\nsun", async ({ a, log, folder, toA, toB }) => {
      toB();
      await until(() => openIn(folder).length === 2);
      toA();
      await until(() => openIn(folder).length === 3);
      await log.gives("a1", "<rotated>", "b1");
      append(a, "set\n");
      await log.gives("<rotated>", "sunset");
    }),
);

const byContent = { identity: "content" };

test('with identity "content", a grown copy is the same file', () =>
  following(async (path, follow) => {
    write(path, "a\nb\n");
    const [content, inode] = [byContent, {}].map((options) =>
      follow({ from: "start", ...options })
    );
    const atEnd = follow(byContent);
    await content.gives("a", "b");
    replace(path, "a\nb\nc\n");
    await content.gives("c");
    await atEnd.gives("c");
    await inode.gives("a", "b", "<rotated>", "a", "b", "c");
    assert.deepEqual(content.items.at(-1).checkpoint, await checkpointAt(readFileSync(path), 6));
  }));

test("half a line, character or CSV row is finished by the copy", async () => {
  const whole = new TextEncoder().encode('a\nsun,"€\nx"\r\n');
  for (let cut = 0; cut < whole.length; cut++) {
    await following(async (path, follow) => {
      write(path, whole.subarray(0, cut));
      const log = follow({ from: "start", csv: true, ...byContent });
      replace(path, whole);
      await log.gives("a", 'sun,"€\nx"');
      append(path, "z\n");
      await log.gives("z");
    });
  }
});

test('with identity "content", any other file is a rotation', async () => {
  for (const [old, lines] of [["a\nb\nsun", ["a", "b", "sun"]], ["sun", ["sun"]]]) {
    for (const text of ["a\nx\nc\n", "a\n"]) {
      await following(async (path, follow) => {
        write(path, old);
        const log = follow({ from: "start", ...byContent });
        replace(path, text);
        await log.gives(...lines, "<rotated>", ...text.trim().split("\n"));
      });
    }
  }
});
