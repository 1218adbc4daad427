// The command while its input is still coming: on every runtime, in a terminal, and with tail -f.
import assert from "node:assert/strict";
import {
  appendFileSync,
  mkdirSync,
  readdirSync,
  renameSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { commandIn, commands, folderWith, shown, start, until } from "./command.js";
import { needs } from "../support/needs.js";
import { withServer } from "../support/scripted_server.js";

const numbers = Array.from({ length: 300_000 }, (_, i) => `é ${i + 1}\n`);

/** Runs `tail -f` on some files for `use`. `sees` waits for the next output, which must be this. */
async function following(files, args, use, runtime) {
  const cwd = folderWith(files);
  const running = commandIn(cwd, runtime).spawn(["tail", "-f", ...args]);
  let expected = "";
  async function sees(text) {
    expected += shown(text);
    await until(() => running.stdout.length >= expected.length || running.child.exitCode !== null);
    assert.equal(running.stdout, expected);
  }
  const append = (name, text) => appendFileSync(join(cwd, name), text);
  try {
    await use({ cwd, running, sees, append });
  } finally {
    running.child.kill();
    await running.done;
  }
}

for (const runtime of Object.keys(commands)) {
  const folder = folderWith({ abc: "a\nb\nc", numbers: numbers.join("") });
  const { sh, spawn, prints } = commandIn(folder, runtime);

  test(`${runtime}: every command reads files, redirected files and pipes`, async () => {
    await prints("chunkwise count <numbers; chunkwise head -n -2 abc", "300000\na\n");
    await prints(
      "chunkwise find -inB1 -- 'É 300000' numbers",
      "299999-é 299999\n300000:é 300000\n",
    );
    await prints("chunkwise tail -n1 <<<$'a\\nb'", "b\n");
    await prints("cat numbers | chunkwise tac", numbers.toReversed().join(""));
    await prints("cat abc | chunkwise split --lines 2", "part.00000\npart.00001\n");
    await prints("cat abc | chunkwise split -b 4 --output 'b{}' | xargs tail -qc 1", "\nc");
    await prints("cat abc | chunkwise sort -r - abc -u | chunkwise head -c 4", "c\nb\n");
    await prints("printf 'a,b\\n1,2' | gzip | chunkwise jsonl", '{"a":"1","b":"2"}\n');
    await prints("gzip -k abc; chunkwise index abc.gz; chunkwise tail -1 abc.gz", "abc.gz.cwzx\nc");
    await prints("printf 'é\\351\\n' | chunkwise tac | od -An -tx1", " c3 a9 e9 0a\n");
  });

  test(`${runtime}: no match is status 1, and an error is one line and status 2`, async () => {
    assert.deepEqual(await sh("chunkwise find z abc"), { status: 1, stdout: "", stderr: "" });
    const stderr = "chunkwise: missing: No such file or directory.\n";
    assert.deepEqual(await sh("chunkwise tac missing"), { status: 2, stdout: "", stderr });
  });

  test(`${runtime}: a closed pipe ends it quietly, also with endless input`, async () => {
    await prints("set -o pipefail; chunkwise tac numbers | head -n 1", "é 300000\n");
    await prints("yes | chunkwise find y | head -n 1", "y\n");
  });

  test(`${runtime}: a non-blocking pipe never garbles the output`, needs("perl"), async () => {
    const { status, stdout, stderr } = await sh(`set -o pipefail; {
      perl -MFcntl -e 'fcntl STDOUT, F_SETFL, O_NONBLOCK'; chunkwise tac numbers
    } | { read -r _; sleep 0.5; cat; }`);
    const rest = shown(numbers.slice(0, -1).reverse().join(""));
    if (runtime === "deno" && status !== 0) {
      assert.match(stderr, /^chunkwise: standard output: .*non-blocking\.\n$/);
      assert.ok(rest.startsWith(stdout));
    } else assert.deepEqual([status, stderr, stdout === rest], [0, "", true]);
  });

  test(`${runtime}: a match from a slow pipe appears at once`, async () => {
    const running = spawn(["find", "b"]);
    running.child.stdin.write("a\nb\n");
    await until(() => running.stdout === "b\n");
    running.child.stdin.end();
    assert.equal((await running.done).status, 0);
  });

  test(`${runtime}: head ends while its input is still open`, async () => {
    const running = spawn(["head", "-n", "1"]);
    running.child.stdin.write("a\n");
    assert.deepEqual(await running.done, { status: 0, stdout: "a\n", stderr: "" });
    await prints("mkfifo fifo; exec 3<>fifo; echo a >&3; chunkwise head -n 1 fifo", "a\n");
  });

  test(`${runtime}: an interrupted split removes its temporary file`, async () => {
    const env = { TMPDIR: folderWith() };
    const spools = () => readdirSync(env.TMPDIR).filter((name) => name.startsWith("chunkwise"));
    const { child, done } = spawn(["split", "--lines", "1"], { env });
    child.stdin.write("a\nb\n");
    await until(() => spools().length > 0);
    child.kill("SIGINT");
    assert.deepEqual(await done, { status: "SIGINT", stdout: "", stderr: "" });
    assert.deepEqual(spools(), []);
  });

  test(`${runtime}: Ctrl-C leaves the file of -o as it was, and nothing beside it`, async () => {
    const cwd = folderWith({ out: "old" });
    const { child, done } = commandIn(cwd, runtime).spawn(["jsonl", "-o", "out"]);
    child.stdin.write('{"a":1}\n');
    await until(() => readdirSync(cwd).length > 1);
    child.kill("SIGINT");
    assert.deepEqual(await done, { status: "SIGINT", stdout: "", stderr: "" });
    await commandIn(cwd).prints("ls -A; cat out", "out\nold");
  });

  test(`${runtime}: tail -f holds half a line until it is whole`, () =>
    following({ log: "a\nb\nsun" }, ["-n", "2", "log"], async ({ sees, append }) => {
      await sees("b\n");
      append("log", "set\r\n");
      await sees("sunset\r\n");
    }, runtime));

  test(`${runtime}: tail -f passes a hole of 70 MiB`, () => {
    const path = join(folderWith({ log: "" }), "log");
    truncateSync(path, 70 * 2 ** 20);
    appendFileSync(path, "one\n");
    return following({}, [path], async ({ sees }) => {
      await sees("one\n");
      appendFileSync(path, "two\n");
      await sees("two\n");
    }, runtime);
  });
}

test("find -m, find -q, head -c and jsonl do not wait for more of a live input", async () => {
  for (const args of [["find", "-m1", "é"], ["find", "-q", "é"], ["head", "-c", "3"]]) {
    const running = commandIn(".").spawn(args);
    running.child.stdin.write("é\n");
    assert.equal((await running.done).status, 0);
  }
  const running = commandIn(".").spawn(["jsonl"]);
  running.child.stdin.write('{ "a": 1 }\n');
  await until(() => running.stdout === '{"a":1}\n');
  running.child.stdin.end();
  await running.done;
});

test("tail -f counts lines after a hole, and before space that is not written yet", async () => {
  const nuls = "\0".repeat(9);
  for (
    const [log, n] of [[`${nuls}1\n2\n3\n`, "2"], [`${nuls}1\n2\n3\n`, "+2"], [
      `1\n2\n3\n${nuls}`,
      "2",
    ]]
  ) {
    await following({ log }, ["-n", n, "log"], ({ sees }) => sees("2\n3\n"));
  }
});

test("tail -f says what a rotation cut off, and goes on", () =>
  following({ log: 'a\n"b' }, ["--csv", "log"], async ({ cwd, running, sees, append }) => {
    await sees("a\n");
    renameSync(join(cwd, "log"), join(cwd, "old"));
    append("log", "c\n");
    await sees("c\n");
    await until(() => /^.*left out: "\\"b"\n.*rotated.*\n$/.test(running.stderr));
  }));

test("tail -f loses and repeats nothing of a file that grows as it starts", () =>
  following({ log: "" }, ["-n", "1000000", "log"], async ({ running, sees, append }) => {
    let text = "";
    for (let i = 0, after = 0; after < 100 && i < 30_000; i++, await sleep(1)) {
      const piece = i % 2 ? `${i}\n` : `line ${i} `;
      append("log", piece);
      text += piece;
      if (running.stdout) after++;
    }
    append("log", "end\n");
    await sees(`${text}end\n`);
  }));

test("tail -f labels several files, and goes on without one that is missing", () =>
  following({ a: "\ufeff1\n", b: "" }, ["a", "missing", "b"], async ({ running, sees, append }) => {
    await sees("==> a <==\n\ufeff1\n\n==> b <==\n");
    append("b", "2\n");
    await sees("2\n");
    append("a", "3\n");
    await sees("\n==> a <==\n3\n");
    assert.equal(running.stderr, "chunkwise: missing: No such file or directory.\n");
  }));

test("tail -f goes on through rotation and truncation, and says so", () =>
  following({ log: "1\n" }, ["log"], async ({ cwd, running, sees, append }) => {
    await sees("1\n");
    renameSync(join(cwd, "log"), join(cwd, "old"));
    append("old", "2");
    append("log", "three\n");
    await sees("2\nthree\n");
    writeFileSync(join(cwd, "log"), "4\n");
    await sees("4\n");
    await until(() => /^.*rotated.*\n.*truncated.*\n$/.test(running.stderr));
  }));

test("tail -F waits for a file that is missing, and prints all of it", () =>
  following({ a: "1\n" }, ["-F", "-1", "new/b", "a"], async ({ cwd, running, sees, append }) => {
    await sees("==> a <==\n1\n");
    mkdirSync(join(cwd, "new"));
    append("new/b", "2\n3\n");
    await sees("\n==> new/b <==\n2\n3\n");
    rmSync(join(cwd, "new/b"));
    await sleep(300);
    append("new/b", "4\n");
    await sees("4\n");
    assert.match(running.stderr, /^.*new\/b: No such file.*Waiting.*\n.*new\/b: .*appeared/);
  }));

test("tail -f -c begins inside a line, whole or not, and passes bad bytes", async () => {
  for (const [count, start] of [["5", "e\ntwo"], ["2", "wo"], ["+3", "e\ntwo"]]) {
    await following({ log: "one\ntwo" }, ["-vc", count, "log"], async ({ running, append }) => {
      await until(() => running.stdout);
      append("log", Uint8Array.of(0xe9, 10));
      await until(() => running.stdout.endsWith("\xe9\n"));
      assert.equal(running.stdout, `==> log <==\n${start}\xe9\n`);
    });
  }
});

test("tail -f -n +N waits for line N", () =>
  following({ log: "1\n" }, ["-n", "+3", "log"], async ({ sees, append }) => {
    append("log", "2\n3\n4\n");
    await sees("3\n4\n");
  }));

test("tail -f --csv waits for a quoted field to close", () =>
  following({ log: 'a\n"b\nc"\n"d\n' }, ["--csv", "-n", "1", "log"], async ({ sees, append }) => {
    await sees('"b\nc"\n');
    append("log", 'e"\n');
    await sees('"d\ne"\n');
  }));

/** What a terminal shows after this text. */
function screenOf(text) {
  const overlay = (row, part) => part + row.slice(part.length);
  return text.split("\n").map((line) => line.split("\r").reduce(overlay).trimEnd()).join("\n");
}

const inTerminal = process.platform === "linux" ? needs("script") : { skip: "needs Linux" };

test("find has colours in a terminal, unless NO_COLOR is set", inTerminal, async () => {
  const line = [...commands.node, "find", "b", "abc"].map((word) => `'${word}'`).join(" ");
  const cwd = folderWith({ abc: "abc\n" });
  for (const [NO_COLOR, text] of [["", "a\x1b[01;31m\x1b[Kb\x1b[m\x1b[Kc"], ["1", "abc"]]) {
    const env = { NO_COLOR, TERM: "xterm" };
    const { stdout } = await start(["script", "-qec", line, "/dev/null"], { cwd, env }).done;
    assert.equal(screenOf(stdout), `${text}\n`);
  }
});

test("long work shows a bar in a terminal only, and leaves none of it", inTerminal, async () => {
  async function* body() {
    for (let i = 0; i < 30; i++, await sleep(60)) yield i % 15 === 14 ? "hit\n" : "...\n";
  }
  const script = () => ({ headers: { "content-length": 120 }, body: body() });
  await withServer(script, async ({ url }) => {
    const line = [...commands.node, "find", "-n", "hit", url].map((word) => `'${word}'`).join(" ");
    const { stdout } = await start(["script", "-qec", line, "/dev/null"]).done;
    assert.match(stdout, /\d+% \[#+-+\] \d+ B of 120 B/);
    assert.equal(screenOf(stdout), "15:hit\n30:hit\n");
    await commandIn(".").prints(line, "15:hit\n30:hit\n");
  });
});
