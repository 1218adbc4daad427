// Kills examples/import/ midway, and runs it again.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { env, root } from "../../scripts/runtimes.js";
import { run, scratchFolder, succeed, writeFiles } from "../support/run.js";

const example = join(root, "examples/import/import.js");
// The oldest Node that runs the tests has no `node:sqlite`. This installs the LTS, if need be.
await succeed("node", [join(root, "scripts/node_lts/run.js"), "--version"]);
const node = join(root, "scripts/node_lts/node_modules/node/bin/node");
const commands = {
  Deno: ["deno", "run", "-RW", example],
  Node: [node, "--no-warnings", example],
};

async function query(database, sql) {
  const program = `const [database, sql] = process.argv.slice(1);
    JSON.stringify(new (require("node:sqlite").DatabaseSync)(database).prepare(sql).all())`;
  return JSON.parse(await succeed(node, ["-p", program, database, sql]));
}

/** Every note has a line end, so a row of CSV takes two lines. */
const formats = {
  "in.jsonl": { front: "\ufeff", good: JSON.stringify, bad: '{"id":' },
  "in.csv": { front: "\ufeffid;note\r\n", good: ({ id, note }) => `${id};"${note}"`, bad: "short" },
};

/** The text of a file, the rows that the database must get, and the lines of the bad records. */
function sample({ front, good, bad }) {
  const [parts, stored, badLines] = [[front], [], []];
  let line = front.split("\n").length;
  for (let i = 0; i < 30_000; i++) {
    const value = { id: `${i}`, note: "é\nb" };
    const text = i % 3 === 1 ? bad : i % 50 === 49 ? "" : good(value);
    if (text === bad) badLines.push(line);
    else if (text) stored.push({ line, json: JSON.stringify(value) });
    parts.push(`${text}\r\n`);
    line += text.split("\n").length;
  }
  return { text: parts.join(""), stored, badLines };
}

const linesIn = (log) => [...log.matchAll(/^in\.\w+:(\d+): /gm)].map(([, line]) => Number(line));

/** Kills the import once it has logged `line`. The rest of its log is more than a pipe holds. */
async function killAfter(line, program, args, cwd) {
  const child = spawn(program, args, { cwd, env, stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  child.stderr.setEncoding("utf8").on("data", (text) => {
    if ((log += text).includes(`:${line}: `)) child.kill("SIGKILL");
  });
  const [, signal] = await once(child, "close");
  assert.equal(signal, "SIGKILL", log.slice(-2000));
  return log;
}

for (const [runtime, [program, ...flags]] of Object.entries(commands)) {
  for (const [name, format] of Object.entries(formats)) {
    test(`${runtime} stores every good record of ${name} once, though it is killed`, async () => {
      const { text, stored, badLines } = sample(format);
      const cwd = writeFiles(scratchFolder("import"), { [name]: text });
      const args = [...flags, name, "out.db"];
      const sql = (statement) => query(join(cwd, "out.db"), statement);
      const records = () => sql("SELECT * FROM records ORDER BY rowid");

      const logged = linesIn(await killAfter(badLines[2000], program, args, cwd));
      assert.deepEqual(logged, badLines.slice(0, logged.length));
      const early = await records();
      assert(early.length > 0 && early.length < stored.length, `${early.length} records`);

      // A batch whose checkpoint cannot be saved is not stored either.
      await sql("CREATE TRIGGER full BEFORE INSERT ON place BEGIN SELECT RAISE(FAIL, 'full'); END");
      assert.notEqual((await run(program, args, { cwd })).status, 0);
      assert.equal((await records()).length, early.length);
      await sql("DROP TRIGGER full");

      const { status, stderr } = await run(program, args, { cwd });
      assert.equal(status, 0, stderr.slice(-2000));
      assert.deepEqual(linesIn(stderr), badLines.filter((line) => line > early.at(-1).line));
      await succeed(program, args, { cwd });
      assert.deepEqual(await records(), stored);
    });
  }
}

test("a second run takes what a file has gained, and refuses a changed record", async () => {
  const [program, ...flags] = commands.Node;
  const cases = [
    ["in.jsonl", '{"a":1}\n', '{"b":1}\n{"b":2}\n', [1], /source_changed/],
    ["in.csv", "a;b\r\n4;par", "a;b\r\n4;partial\r\n", [2], /source_changed/],
    ["in.csv", 'a;b\r\n4;"x\ny"', 'a;b\r\n4;"x\ny"\r\n5;z\r\n', [2, 4], /^$/],
  ];
  for (const [name, first, second, lines, log] of cases) {
    const cwd = writeFiles(scratchFolder("import"), { [name]: first });
    const args = [...flags, name, "out.db"];
    await succeed(program, args, { cwd });
    writeFiles(cwd, { [name]: second });
    assert.match((await run(program, args, { cwd })).stderr, log);
    const stored = await query(join(cwd, "out.db"), "SELECT line FROM records");
    assert.deepEqual(stored.map(({ line }) => line), lines);
  }
});

test("the program has at most 30 lines", () => {
  assert(readFileSync(example, "utf8").trimEnd().split("\n").length <= 30);
});
