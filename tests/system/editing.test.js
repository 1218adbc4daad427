// splitFile and deleteLines in a process that is killed, runs out of room or lacks a permission.
import assert from "node:assert/strict";
import fs, { chmodSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";
import { deleteLines } from "@chunkwise/core/fs";
import { root, runtimes } from "../../scripts/runtimes.js";
import { inFolder } from "../support/folders.js";
import { run, succeed } from "../support/run.js";
import { asOrdinaryUser, needsOrdinaryUser } from "../support/ordinary_user.js";

const content = `${"x".repeat(99)}\n`.repeat(50_000);

/** The arguments with which Node awaits a call on `path`, and prints the code of its error. */
const calling = (call, path) => [
  "--input-type=module",
  "-e",
  `import { deleteLines, splitFile } from "@chunkwise/core/fs";
  const path = process.argv[1];
  await ${call}.catch((error) => console.log(error.code));`,
  path,
];

test("deleteLines leaves the original untouched when it is killed", () =>
  inFolder(async (path) => {
    writeFileSync(path, content);
    const call =
      `deleteLines(path, (_, n) => n === 45000 ? process.kill(process.pid, 9) : n % 9 < 1)`;
    assert.equal((await run("node", calling(call, path), { cwd: root })).status, "SIGKILL");
    assert(readFileSync(path, "utf8") === content);
  }));

test("a write that fails half way leaves nothing but the original", async () => {
  for (const call of ["deleteLines(path, (_, n) => n < 2)", "splitFile(path, { bytes: 4e6 })"]) {
    await inFolder(async (path, folder) => {
      writeFileSync(path, content);
      const args = ["-c", 'ulimit -f 3000 && exec node "$@"', "sh", ...calling(call, path)];
      assert.equal((await run("sh", args, { cwd: root })).stdout, "EFBIG\n");
      assert.deepEqual(readdirSync(folder), ["app.log"]);
      assert(readFileSync(path, "utf8") === content);
    });
  }
});

test("deleteLines syncs the whole new file before the rename, and the folder after", (t) =>
  inFolder(async (path) => {
    writeFileSync(path, "x\nkept\n");
    const { fsync } = fs;
    const syncs = [];
    t.mock.method(fs, "fsync", (fd, done) => {
      const stats = fs.fstatSync(fd);
      syncs.push([stats.isFile() ? stats.size : "folder", readFileSync(path, "utf8")]);
      fsync(fd, done);
    });
    await deleteLines(path, (line) => line === "x");
    assert.deepEqual(syncs, [[5, "x\nkept\n"], ["folder", "kept\n"]]);
  }));

/** Prints the result of a call on `path`, or its error's code, without root's privileges. */
function printUnprivileged(runtime, call, path) {
  const code = `import { deleteLines, writeLines } from "@chunkwise/core/fs";
    const path = ${JSON.stringify(path)};
    console.log(await ${call}.catch((error) => error.code));`;
  const flags = { node: ["--input-type=module", "-e"], bun: ["-e"], deno: ["eval"] }[runtime];
  const [program, ...args] = [...asOrdinaryUser, runtime, ...flags, code];
  return succeed(program, args, { cwd: root });
}

for (const runtime of Object.keys(runtimes)) {
  test(
    `${runtime}: the error for a folder that may not be written names the caller's path`,
    needsOrdinaryUser,
    () =>
      inFolder(async (path, folder) => {
        writeFileSync(path, "x\n");
        chmodSync(folder, 0o555);
        try {
          for (const call of ['writeLines(path, ["a"])', "deleteLines(path, () => true)"]) {
            const described =
              `${call}.catch((e) => [e.code, e.path, e.message, e.stack].join("\\n"))`;
            const printed = await printUnprivileged(runtime, described, path);
            assert(printed.startsWith(`EACCES\n${path}\nEACCES`), printed);
            assert(printed.includes(`'${path}'`) && !printed.includes(".chunkwise-"), printed);
          }
        } finally {
          chmodSync(folder, 0o700);
        }
      }),
  );

  test(
    `${runtime}: dryRun needs no write access`,
    needsOrdinaryUser,
    () =>
      inFolder(async (path, folder) => {
        writeFileSync(path, "x\na\nx\n", { mode: 0o444 });
        chmodSync(folder, 0o555);
        const call = (dryRun) => `deleteLines(path, (line) => line === "x", { dryRun: ${dryRun} })`;
        try {
          assert.equal(await printUnprivileged(runtime, call(true), path), "2\n");
          assert.equal(await printUnprivileged(runtime, call(false), path), "EACCES\n");
        } finally {
          chmodSync(folder, 0o700);
        }
        assert.equal(readFileSync(path, "utf8"), "x\na\nx\n");
      }),
  );
}
