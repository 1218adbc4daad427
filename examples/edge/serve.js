// The same worker under Deno.serve or Bun.serve, with a folder in place of the bucket:
//   TOKEN=secret deno run -A examples/edge/serve.js FOLDER [PORT]
//   TOKEN=secret bun examples/edge/serve.js FOLDER [PORT]
import { createReadStream } from "node:fs";
import { mkdir, stat, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import process from "node:process";
import { Readable } from "node:stream";
import worker from "./worker.js";

const [folder, port = 8787] = process.argv.slice(2);
if (!folder || !process.env.TOKEN) {
  console.error("Usage: TOKEN=secret deno run -A examples/edge/serve.js FOLDER [PORT]");
  process.exit(2);
}

// Joined to the root first, a key cannot climb out of the folder.
const pathOf = (key) => join(folder, join("/", key));

const bucket = {
  async head(key) {
    const file = await stat(pathOf(key)).catch(() => undefined);
    return file?.isFile() ? { size: file.size, etag: `${file.mtimeMs}-${file.size}` } : null;
  },
  async get(key, { range }) {
    const object = await bucket.head(key);
    const bytes = range ? { start: range.offset, end: range.offset + range.length - 1 } : {};
    return object && { ...object, body: Readable.toWeb(createReadStream(pathOf(key), bytes)) };
  },
  async put(key, text) {
    await mkdir(dirname(pathOf(key)), { recursive: true });
    await writeFile(pathOf(key), text);
  },
};

const fetch = (request) => worker.fetch(request, { BUCKET: bucket, TOKEN: process.env.TOKEN });
const address = { hostname: "127.0.0.1", port: Number(port) };
const bound = globalThis.Bun
  ? Bun.serve({ ...address, fetch })
  : Deno.serve({ ...address, onListen() {} }, fetch).addr;
console.log(`Serving ${folder} at http://127.0.0.1:${bound.port}`);
