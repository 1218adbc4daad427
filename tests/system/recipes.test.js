// The recipes on dirty input and against servers. docs.test.js checks what each prints as it stands.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import process from "node:process";
import { test } from "node:test";
import { gunzipSync, gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";

import {
  runCommonJs,
  runModules,
  runtimesOf,
  serveBucket,
  withEndpoint,
} from "../support/doc_blocks.js";
import { inputs } from "../support/doc_inputs.js";
import { underHeapCap } from "../support/heap_cap.js";
import { blocksOf } from "../support/markdown.js";
import { withServer } from "../support/scripted_server.js";

function recipe(title) {
  const block = ["docs/recipes.md", "docs/following.md"].flatMap(blocksOf).find(({ heading }) =>
    heading === title
  );
  assert.ok(block, `No recipe is called "${title}".`);
  return block;
}

/** The lines that a recipe prints, with `files` in place of the usual ones. */
async function linesPrinted(runtime, block, files) {
  const [{ printed, failure }] = await runModules(runtime, [block], { ...inputs, ...files });
  assert.ifError(failure);
  return printed.trimEnd().split("\n");
}

/**
 * Runs a recipe and then, in its module, `use(value, ...args)`, where `value` is the expression
 * `source`. Functions are sent as source text. Other arguments and the result travel as JSON.
 */
async function after(runtime, block, { source, files, args = [] }, use) {
  const texts = args.map((arg) => typeof arg === "function" ? arg : JSON.stringify(arg));
  const code = `${block.code}console.log(JSON.stringify(await (${use})(${source}, ${texts})));`;
  return JSON.parse((await linesPrinted(runtime, { ...block, code }, files)).at(-1));
}

/** In a recipe's module: serves `handler` on loopback as users of that runtime do, and gives the URL. */
async function listen(handler) {
  const options = { hostname: "127.0.0.1", port: 0, fetch: handler };
  const port = globalThis.Deno?.serve({ ...options, onListen() {} }, handler).addr.port ??
    globalThis.Bun?.serve(options).port ??
    await import("@hono/node-server").then(({ serve }) =>
      new Promise((resolve) => serve(options, ({ port }) => resolve(port)))
    );
  return `http://127.0.0.1:${port}`;
}

/** In a recipe's module: the text of a file. */
const textOf = async (path) => (await import("node:fs")).readFileSync(path, "utf8");

/** Declares a test of a recipe for each runtime that the recipe is for. */
function testRecipe(title, behaviour, check) {
  const block = recipe(title);
  for (const runtime of runtimesOf(block)) {
    test(`${title}: ${behaviour}, on ${runtime}`, () => check(runtime, block));
  }
}

for (const title of ["With the AWS SDK", "With aws4fetch", "With Bun's client"]) {
  testRecipe(title, "the last line of 10 MB takes under 200 KB", (runtime, block) => {
    const files = { "app.log": `${"some line\n".repeat(1e6)}the end\r\n` };
    return withServer(serveBucket(files), async ({ url, requests }) => {
      assert.deepEqual(await linesPrinted(runtime, withEndpoint(block, url)), ["the end"]);
      const sent = requests.reduce((sum, { sent }) => sum + sent, 0);
      assert.ok(sent < 200_000, `${sent} bytes were sent.`);
    });
  });

  testRecipe(title, "a wrong secret is an error, not a line", async (runtime, block) => {
    const code = block.code.replace('"SECRET"', '"WRONG"');
    const [{ printed, failure }] = await runModules(runtime, [{ ...block, code }]);
    assert.equal(printed, "");
    assert.match(failure, /403|S3Error/);
  });
}

const message = (data, id = "", type = "message") => ({ type, data, id });

/** Streams, and the events that the HTML standard's parser gives for them. */
const EVENT_STREAMS = [
  ["", []],
  ["data:a\n\ndata:b\r\rdata:c\r\n\r\n", [message("a"), message("b"), message("c")]],
  ["data:a\r\ndata:b\rdata:c\n\r", [message("a\nb\nc")]],
  ["data:a\r\n\ndata:b\n\n\n\n\ndata:c\n\n", [message("a"), message("b"), message("c")]],
  [": ping\n\n:\ndata:a\n:data:b\n\n", [message("a")]],
  ["data\n\ndata\ndata\n\ndata:", [message(""), message("\n")]],
  ["data:  a: b \n\ndata:\ta\n\n", [message(" a: b "), message("\ta")]],
  ["Data:a\ndata :b\n data:c\nretry:5\n\n", []],
  ["\ufeffdata:a\n\n\ufeffdata:b\n\n", [message("a")]],
  ["\ufeff\ufeffdata:a\n\ndata:b\n\n", [message("b")]],
  ["data:a\n\ndata:b\n", [message("a")]],
  ["data:a\n\ndata:b\r\n", [message("a")]],
  ["event:x\n\ndata:a\n\n", [message("a")]],
  ["event:x\ndata:a\n\nevent:y\nevent\ndata:b\n\n", [message("a", "", "x"), message("b")]],
  ["id:1\n\nid:2\0\ndata:a\n\nid\ndata:b\n\n", [message("a", "1"), message("b")]],
  ["data:é\u2028😀\0\n\n", [message("é\u2028😀\0")]],
  [Buffer.from("data:a\xff\n\n", "latin1"), [message("a\ufffd")]],
];

testRecipe(
  "Read server-sent events",
  "any cut gives the standard's events",
  async (runtime, block) => {
    const args = [EVENT_STREAMS.map(([stream]) => [...Buffer.from(stream)])];
    const got = await after(
      runtime,
      block,
      { source: "serverEvents", args },
      async (read, streams) => {
        const results = [];
        for (const bytes of streams) {
          const cuts = bytes.map((_, at) => [bytes.slice(0, at), [], bytes.slice(at)]);
          const outcomes = new Set();
          for (const chunks of [...cuts, bytes.map((byte) => [byte])]) {
            const events = [];
            for await (
              const event of read(chunks.map((c) => Uint8Array.from(c)))
            ) events.push(event);
            outcomes.add(JSON.stringify(events));
          }
          results.push([...outcomes].map((json) => JSON.parse(json)));
        }
        return results;
      },
    );
    assert.deepEqual(got, EVENT_STREAMS.map(([, events]) => [events]));
  },
);

testRecipe("Read server-sent events", "an event waits for no later byte", (runtime, block) => {
  const bodies = ["data:a\n\n", "data:a\r\r", "data:a\r\n\r\n", "data:a\r\n\r"];
  const script = ({ index }) => ({ body: [bodies[index]], stallAfter: bodies[index].length });
  return withServer(script, async ({ url }) => {
    const setting = { source: "serverEvents", args: [bodies.map(() => url)] };
    const got = await after(runtime, block, setting, async (read, urls) => {
      const firsts = [];
      for (const url of urls) {
        for await (const { data } of read(fetch(url, { signal: AbortSignal.timeout(10_000) }))) {
          firsts.push(data);
          break;
        }
      }
      return firsts;
    });
    assert.deepEqual(got, ["a", "a", "a", "a"]);
  });
});

testRecipe(
  "Read an upload in Hono",
  "good and bad bodies get their replies",
  async (runtime, block) => {
    const args = [listen, [...gzipSync("{}\n".repeat(2500))]];
    const got = await after(runtime, block, { source: "app", args }, async (app, listen, gzip) => {
      const url = `${await listen(app.fetch)}/events`;
      const replies = [];
      const [whole, cut] = [gzip, gzip.slice(0, -4)].map((bytes) => Uint8Array.from(bytes));
      for (
        const body of [null, "\ufeff{}\r\n\r\n{}", whole, cut, `{}\n"${"x".repeat(2 ** 20)}"\n`]
      ) {
        const reply = await fetch(url, { method: "POST", body });
        const { stored, error = null } = await reply.json();
        replies.push([reply.status, stored, error]);
      }
      return replies;
    });
    assert.deepEqual(got, [
      [200, 0, null],
      [200, 2, null],
      [200, 2500, null],
      [400, 2500, "corrupt_gzip"],
      [400, 1, "record_too_large"],
    ]);
  },
);

testRecipe(
  "Read an upload in Hono",
  "a bad line is answered during the upload",
  async (runtime, block) => {
    const got = await after(
      runtime,
      block,
      { source: "app", args: [listen] },
      async (app, listen) => {
        const { connect } = await import("node:net");
        const { port } = new URL(await listen(app.fetch));
        const socket = connect(Number(port), "127.0.0.1");
        socket.write(
          "POST /events HTTP/1.1\r\nhost: localhost\r\ncontent-length: 9999\r\n\r\n{}\noops\n",
        );
        let reply = "";
        for await (const bytes of socket) if ((reply += bytes).includes("}")) break;
        return reply;
      },
    );
    assert.match(got, /^HTTP\/1.1 400 .*\{"stored":1,"error":"invalid_json","line":2\}/s);
  },
);

testRecipe(
  "Send lines as a streamed response",
  "a client gets dirty lines mended",
  async (runtime, block) => {
    const log = Buffer.from("WARN caf\xe9\r\nINFO\n".repeat(20_000) + "WARN end", "latin1");
    const setting = { source: "handler", files: { "app.log": log }, args: [listen] };
    const got = await after(runtime, block, setting, async (handler, listen) => {
      const reply = await fetch(await listen(handler));
      return { length: reply.headers.get("content-length"), text: await reply.text() };
    });
    assert.deepEqual(got, { length: null, text: "WARN caf\ufffd\n".repeat(20_000) + "WARN end\n" });
  },
);

testRecipe(
  "Take a random sample",
  "each line is as likely as any other",
  async (runtime, block) => {
    const counts = await after(runtime, block, { source: "sample" }, async (sample) => {
      const counts = [0, 0, 0, 0, 0];
      for (let round = 0; round < 3000; round++) {
        for (
          const line of await sample(new TextEncoder().encode("0\n1\n2\n3\n4"), 2)
        ) counts[line]++;
      }
      return counts;
    });
    // The standard deviation is 27, so chance alone fails fewer than one run in 100 million.
    assert.ok(counts.every((count) => Math.abs(count - 1200) < 170), String(counts));
  },
);

test("Take a random sample: 2,000 lines of 200 MB fit in a heap of 32 MB", async () => {
  const { code } = recipe("Take a random sample");
  const { result } = await underHeapCap(
    32,
    `async ({ readLines }) => {
    ${code.match(/^async function sample[^]*?^}/m)[0]}
    const block = Buffer.from(("x".repeat(99) + "\\n").repeat(1000));
    return (await sample(Array(2000).fill(block), 2000)).length;
  }`,
  );
  assert.equal(result, 2000);
});

testRecipe(
  "Filter CSV into a gzip file",
  "awkward fields come back the same",
  async (runtime, block) => {
    const orders = '\ufeffstatus;id;customer\r\npaid;007;"two\r\nlines"\r\n\r\nopen;2;x\r\n' +
      'paid;3;"say ""hi"""\r\npaid;4;Lee, Ann\r\npaid;5;"a\rb"\r\npaid;6;';
    const setting = { source: '"paid.csv.gz"', files: { "orders.csv": orders } };
    const bytes = await after(runtime, block, setting, async (path) => {
      return [...(await import("node:fs")).readFileSync(path)];
    });
    assert.deepEqual(parse(gunzipSync(Buffer.from(bytes)), { record_delimiter: ["\n", "\r"] }), [
      ["id", "customer", "status"],
      ["007", "two\r\nlines", "paid"],
      ["3", 'say "hi"', "paid"],
      ["4", "Lee, Ann", "paid"],
      ["5", "a\rb", "paid"],
      ["6", "", "paid"],
    ]);
  },
);

testRecipe(
  "Import JSON Lines in batches",
  "bad lines are named and passed",
  async (runtime, block) => {
    const files = { "events.jsonl.zst": Buffer.from('{}\r\n\r\n{"a\n"\xff"\n{}', "latin1") };
    const expected = ["Skipped line 3", "Skipped line 4", "2"];
    assert.deepEqual(await linesPrinted(runtime, block, files), expected);
  },
);

testRecipe("Find duplicates", "case, spaces and line ends do not count", async (runtime, block) => {
  const files = { "emails.txt": "\ufeffAda@x\r\n\n \nbob@x\n ada@X \nADA@x" };
  assert.deepEqual(await linesPrinted(runtime, block, files), ["3 Ada@x"]);
});

testRecipe(
  "Resume where the last run stopped",
  "half a line waits for its end",
  async (runtime, block) => {
    const place = await after(
      runtime,
      block,
      { source: "place", files: { "app.log": "a\nb\nhalf" } },
      textOf,
    );
    const files = {
      "app.log": Buffer.from("a\nb\nhalf a line\n\xff\nd\ne", "latin1"),
      "place.json": place,
    };
    assert.deepEqual(await linesPrinted(runtime, block, files), ["3 new"]);
  },
);

testRecipe(
  "Length-prefixed frames",
  "a socket's cut or huge frame is an error",
  async (runtime, block) => {
    const got = await after(runtime, block, { source: "frames" }, async (frames) => {
      const { connect, createServer } = await import("node:net");
      const results = [];
      for (const rest of ["", "\0\0", "\0\0\0\x02", "\0\0\0\x02h", "\x7f\0\0\0"]) {
        const server = createServer((peer) => peer.end(`\0\0\0\x03a\nb${rest}`));
        await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
        const seen = [];
        try {
          for await (const { length } of frames(connect(server.address().port, "127.0.0.1"))) {
            seen.push(length);
          }
        } catch (error) {
          seen.push(error.code === "record_too_large" ? "huge" : "cut");
        }
        results.push(seen.join(" "));
      }
      return results;
    });
    assert.deepEqual(got, ["3", "3 cut", "3 cut", "3 cut", "3 huge"]);
  },
);

testRecipe(
  "Find the files that cover a time range",
  "junk at the ends is skipped",
  async (runtime, block) => {
    const log = "\xff\n2026-01-05T04:00:00 a\r\n2026-01-05T07:00:00 b\n  at caf\xe9\n\n";
    const files = { "logs/dirty.log": Buffer.from(log, "latin1") };
    assert.deepEqual(await linesPrinted(runtime, block, files), [
      "100.log",
      "101.log",
      "dirty.log",
    ]);
  },
);

testRecipe(
  "Send lines as a streamed response",
  "a cut file does not pass for whole",
  async (runtime, block) => {
    const log = gzipSync("WARN disk full\n".repeat(100_000)).subarray(0, -100);
    // The recipe's own call of the handler gets the sound file.
    const got = await after(
      runtime,
      block,
      { source: "handler", args: [listen, [...log]] },
      async (handler, listen, log) => {
        (await import("node:fs")).writeFileSync("app.log", Uint8Array.from(log));
        const reply = await fetch(await listen(handler));
        return [reply.status, await reply.text().then(() => "whole", () => "broken")];
      },
    );
    assert.deepEqual(got, [200, "broken"]);
  },
);

test("CommonJS: a Node that cannot require the library can import it", async () => {
  const block = recipe("CommonJS");
  const flags = "require_module" in process.features ? ["--no-experimental-require-module"] : [];
  assert.match((await runCommonJs("node", block, ...flags)).stderr, /ERR_REQUIRE_ESM/);
  const code = `(async () => { ${block.code.replaceAll("require(", "await import(")} })();`;
  assert.equal((await runCommonJs("node", { ...block, code }, ...flags)).stdout, "6000\n");
});

testRecipe(
  "Across restarts",
  "two rotations while stopped lose no line",
  async (runtime, block) => {
    const place = await after(
      runtime,
      block,
      { source: "place", files: { "app.log": "1\n2\n" } },
      textOf,
    );
    const files = {
      "app.log.2": "1\n2\n3\n",
      "app.log.1": "4\n5\n",
      "app.log": "6\n7\n",
      "place.json": place,
    };
    assert.deepEqual(await linesPrinted(runtime, block, files), ["3", "4", "5", "6", "7"]);
  },
);

testRecipe(
  "Across restarts",
  "a file that is gone costs only its own lines",
  async (runtime, block) => {
    const setting = { source: "place", files: { "app.log": "1\n2\n" } };
    const files = {
      "app.log.1": "4\n5\n",
      "app.log": "6\n7\n",
      "place.json": await after(runtime, block, setting, textOf),
    };
    assert.deepEqual(await linesPrinted(runtime, block, files), [
      "Some lines may be lost.",
      ..."4567",
    ]);
  },
);

testRecipe("Resume an import", "line numbers go on from the last run", async (runtime, block) => {
  const before = "{}\n\n{}\n";
  const setting = { source: "place", files: { "events.jsonl.gz": gzipSync(before) } };
  const files = {
    "events.jsonl.gz": Buffer.concat([gzipSync(before), gzipSync("{}\noops\n{}\n")]),
    "place.json": await after(runtime, block, setting, textOf),
  };
  assert.deepEqual(await linesPrinted(runtime, block, files), ["Skipped line 5", "2 up to line 6"]);
});
