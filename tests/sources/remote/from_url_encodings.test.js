import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { randomBytes } from "node:crypto";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import * as zlib from "node:zlib";
import * as core from "@chunkwise/core";
import {
  brokenPaths,
  encodedObjects,
  readEncoded,
  serveEncoded,
  wholeResults,
} from "../../support/encoded_objects.js";
import { numberedLog } from "../../support/numbered_log.js";
import { withServer } from "../../support/scripted_server.js";

const { countLines, fromUrl, readChunks, readLines } = core;
const { lines, text } = numberedLog(5000);
const onDeno = "Deno" in globalThis;
const onNode = !onDeno && !("Bun" in globalThis);
const labelled = (encoding, body) => ({ headers: { "content-encoding": encoding }, body });

const fetches = {
  "the global fetch": undefined,
  "a fetch that passes on its arguments": (url, init) => fetch(url, init),
  "a fetch that copies its arguments": (url, init) => fetch(new Request(url, { ...init })),
};
for (const [name, fetch] of Object.entries(fetches)) {
  test(`a Content-Encoding is undone for every reader, with ${name}`, () =>
    withServer(serveEncoded, async ({ url }) => {
      const paths = Object.keys(wholeResults);
      assert.deepEqual(await readEncoded(core, { url, paths, options: { fetch } }), wholeResults);
    }));
}

for (const [name, fetch] of Object.entries(fetches).slice(0, 2)) {
  test(`a compressed body that is cut short or damaged is an error, with ${name}`, () =>
    withServer(serveEncoded, async ({ url }) => {
      for (const path of brokenPaths) {
        const source = fromUrl(`${url}/${path}`, { fetch, retries: 0 });
        const code = encodedObjects[path][0] === "gzip" ? "corrupt_gzip" : "http";
        await assert.rejects(countLines(source), { code }, path);
        await assert.rejects(readChunks(source).toArray(), { code }, path);
        await assert.rejects(core.tail(source), { code }, path);
      }
    }));
}

test("plain text that is labelled gzip, and an empty body, are read as they are", async () => {
  for (const [encoding, body, count] of [["gzip", text, 5000], ["gzip", "", 0], ["br", "", 0]]) {
    await withServer(
      () => labelled(encoding, body),
      async ({ url }) => assert.equal(await countLines(fromUrl(url)), count),
    );
  }
});

test("a Content-Encoding of zstd is undone, once", () => {
  // One frame with one raw block of "a\nb\n".
  const frame = Buffer.from("28b52ffd2004210000610a620a", "hex");
  return withServer(() => labelled("zstd", frame), async ({ url }) => {
    for (const decompress of [undefined, "zstd"]) {
      const chunks = await readChunks(fromUrl(url), { decompress }).toArray();
      assert.equal(String(Buffer.concat(chunks)), "a\nb\n");
    }
  });
});

test("a compressed body is taken no faster than it is read, and is let go of early", async () => {
  const noise = randomBytes(1 << 21).toString("base64").replaceAll("A", "\n");
  const params = { [zlib.constants.BROTLI_PARAM_QUALITY]: 1 };
  const bodies = {
    deflate: zlib.deflateSync(noise),
    br: zlib.brotliCompressSync(noise, { params }),
  };
  for (const [encoding, packed] of Object.entries(bodies)) {
    let taken = 0, cancelled = false;
    const body = new ReadableStream({
      pull: (to) => to.enqueue(packed.subarray(taken, taken += 16_384)),
      cancel: () => void (cancelled = true),
    });
    const fetch = () => new Response(body, labelled(encoding));
    for await (const _line of readLines(fromUrl("http://127.0.0.1/", { fetch }))) {
      await sleep(50);
      break;
    }
    assert(cancelled && taken < 1 << 20, `${encoding}: ${taken} bytes`);
  }
});

test("a function as decompress takes the place of the decoder for deflate", () =>
  withServer(serveEncoded, async ({ url }) => {
    const decompress = (packed) => packed.pipeThrough(new DecompressionStream("deflate"));
    assert.equal(await countLines(fromUrl(`${url}/deflate`), { decompress }), 5000);
  }));

test("a download that is compressed anew after a drop is never joined to the old one", async () => {
  const reply = (level) => ({
    headers: { "content-encoding": "gzip", "etag": '"1"' },
    body: zlib.gzipSync(text, { level }),
  });
  for (const second of [reply(1), { headers: { etag: '"1"' }, body: text }]) {
    const first = { ...reply(0), stallAfter: 20_000 };
    await withServer(({ index }) => index ? second : first, async ({ url }) => {
      const seen = [];
      const reading = async () => {
        for await (const line of readLines(fromUrl(url, { idleMs: 300, retries: 9 }))) {
          seen.push(line);
        }
      };
      await assert.rejects(reading, { code: "source_changed" });
      assert.deepEqual(seen, lines.slice(0, seen.length));
    });
  }
});

if (onNode) {
  test("a caller's own dispatcher is not overwritten", async () => {
    const dispatcher = { dispatch: () => assert.fail("This is the caller's proxy") };
    const proxied = (url, init) => fetch(url, { dispatcher, ...init });
    await withServer(
      serveEncoded,
      ({ url }) =>
        assert.rejects(countLines(fromUrl(`${url}/gzip`, { fetch: proxied, retries: 0 })), {
          message: /the caller's proxy/,
        }),
    );
  });
}

test("a fetch that makes its own Response may have decoded the body, or not", async () => {
  for (const path of ["gzip", "br", "deflate"]) {
    const [encoding, packed] = encodedObjects[path];
    for (const body of [packed, text]) {
      const fetch = () => new Response(body, labelled(encoding));
      assert.equal(await countLines(fromUrl("http://127.0.0.1/", { fetch })), 5000);
    }
  }
});

test("a Response of fetch gives its lines, or is refused if it was left packed", () =>
  withServer(serveEncoded, async ({ url }) => {
    const headers = { "accept-encoding": "identity" };
    assert.equal(await countLines(await fetch(`${url}/gzip`, { headers })), 5000);
    assert.equal(await countLines(await fetch(`${url}/br`)), 5000);
    for (const path of ["br", "deflate"]) {
      const count = countLines(await fetch(`${url}/${path}`, { headers }));
      if (onDeno) await assert.rejects(count, { code: "unsupported", message: new RegExp(path) });
      else assert.equal(await count, 5000);
    }
  }));

test("an upload in br or deflate is not taken for text", async () => {
  const upload = (encoding, body) =>
    new Request("http://127.0.0.1/", { method: "POST", ...labelled(encoding, body) });
  const packers = { br: zlib.brotliCompressSync, deflate: zlib.deflateSync };
  for (const [encoding, pack] of Object.entries(packers)) {
    for (const packed of [pack("a\nb\n"), encodedObjects[encoding][1]]) {
      const refusal = { code: "unsupported", message: new RegExp(`${encoding}.*\`decompress\``) };
      await assert.rejects(countLines(upload(encoding, packed)), refusal);
      assert(Buffer.concat(await readChunks(upload(encoding, packed)).toArray()).equals(packed));
    }
    // A framework may have decoded the body, and have left the header.
    const decoded = [Buffer.from("é\nb\n", "latin1"), Buffer.from("\ufeffд\nb\n", "utf16le")];
    for (const body of [...decoded, zlib.gzipSync("a\nb\n")]) {
      assert.equal(await countLines(upload(encoding, body)), 2);
    }
  }
  const decompress = (packed) => packed.pipeThrough(new DecompressionStream("deflate"));
  assert.equal(await countLines(upload("deflate", zlib.deflateSync(text)), { decompress }), 5000);
});

for (const [name, fetch] of Object.entries(fetches).slice(1)) {
  test(`a server that compresses as it sends holds no live line back from ${name}`, () => {
    const gzipHeader = zlib.gzipSync("").subarray(0, 10);
    const script = ({ headers }) =>
      /gzip/.test(headers["accept-encoding"])
        ? { ...labelled("gzip", [gzipHeader]), stallAfter: 10 }
        : { body: ["a\nb\n"], stallAfter: 4 };
    return withServer(script, async ({ url }) => {
      const source = fromUrl(url, { fetch, idleMs: 2000, retries: 1 });
      assert.deepEqual(await core.head(source, 2), ["a", "b"]);
    });
  });

  test(`stored objects that come chunked are decoded, with ${name}`, () => {
    function chunked(request) {
      const reply = serveEncoded(request);
      return { ...reply, body: [reply.body] };
    }
    return withServer(chunked, async ({ url }) => {
      const paths = Object.keys(wholeResults);
      assert.deepEqual(await readEncoded(core, { url, paths, options: { fetch } }), wholeResults);
    });
  });
}

test("decoded text with control codes between its fields is not taken for br", () => {
  const rows = Buffer.from("café\x01b\x02c\x03d\n".repeat(500), "latin1");
  return withServer(() => labelled("br", zlib.brotliCompressSync(rows)), async ({ url }) => {
    assert.equal(await countLines(fetch(url)), 500);
    assert.equal(await countLines(fromUrl(url, { fetch: (...all) => fetch(...all) })), 500);
    assert.equal(await countLines(new Response(rows, labelled("br"))), 500);
  });
});

test("a Response whose list of encodings fetch has left packed is refused", () =>
  withServer(
    () => labelled("br, aws-chunked", encodedObjects.br[1]),
    ({ url }) =>
      assert.rejects(countLines(fetch(url)), { code: "unsupported", message: /with br/ }),
  ));
