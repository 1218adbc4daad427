import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import process from "node:process";
import { test } from "node:test";
import { root } from "../../scripts/runtimes.js";
import { inFolder } from "../support/folders.js";
import { succeed } from "../support/run.js";

test("a file is read under fake timers, also if they were there before the import", () =>
  inFolder(async (path) => {
    writeFileSync(path, "a line\n".repeat(3_000_000));
    const program = `
      globalThis.setImmediate = globalThis.setTimeout = () => {};
      const { countLines } = await import("@chunkwise/core");
      const { fromFile } = await import("@chunkwise/core/fs");
      console.log(await countLines(fromFile(process.argv[1])));`;
    const args = ["--input-type=module", "-e", program, path];
    assert.match(await succeed(process.execPath, args, { cwd: root }), /3000000/);
  }));
