// An HTTP server on loopback whose every reply is written by the test. It speaks over bare sockets,
// so that it can break the rules of HTTP, and breaks them in the same way on every runtime.
import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer } from "node:net";

/**
 * Runs `use({ url, requests, idle })` with a server, and stops the server afterwards.
 *
 * `script(request)` gets `{ index, method, path, headers }`, and returns or resolves to a reply:
 * - `status` (200), `headers` (one set to `undefined` is left out)
 * - `body`: a string, bytes, or an iterable or async iterable of them. An iterable is sent with
 *   chunked framing, unless `headers` has a `content-length`
 * - `dropAfter`: closes the connection after this many bytes of the body
 * - `stallAfter`: sends this many bytes of the body, then nothing, and keeps the connection
 * - or `"drop"` or `"stall"` in place of the object, which do so before the headers
 *
 * `requests` lists the requests so far, each with the number of body bytes `sent`. `idle()`
 * resolves once no reply is under way: each has been sent whole or given up by the client.
 */
export async function withServer(script, use) {
  const requests = [];
  const sockets = new Set();
  const replies = [];
  const server = createServer((socket) => {
    sockets.add(socket);
    const closed = new Promise((resolve) => socket.on("close", resolve));
    socket.on("error", () => {}).on("end", () => socket.destroy());
    let head = "";
    socket.on("data", (data) => {
      if (head.includes("\r\n\r\n")) return;
      head += data.toString("latin1");
      if (!head.includes("\r\n\r\n")) return;
      const request = { index: requests.length, sent: 0, ...parse(head) };
      requests.push(request);
      replies.push(Promise.race([closed, answer(socket, closed, request, script)]));
    });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    const url = `http://127.0.0.1:${server.address().port}`;
    return await use({ url, requests, idle: () => Promise.all(replies) });
  } finally {
    for (const socket of sockets) socket.destroy();
    await new Promise((resolve) => server.close(resolve));
  }
}

function parse(head) {
  const [first, ...fields] = head.slice(0, head.indexOf("\r\n\r\n")).split("\r\n");
  const [method, path] = first.split(" ");
  const pairs = fields.map((field) => field.match(/^([^:]*):\s*(.*)$/));
  const headers = {};
  for (const [, name, value] of pairs) {
    const key = name.toLowerCase();
    headers[key] = key in headers ? `${headers[key]},${value}` : value;
  }
  return { method, path, headers };
}

async function answer(socket, closed, request, script) {
  const reply = await script(request);
  if (reply === "stall") return closed;
  if (reply === "drop") return socket.destroy();
  const { status = 200, body = "", dropAfter = Infinity, stallAfter = Infinity } = reply;
  const whole = typeof body === "string" || body instanceof Uint8Array;
  const headers = {
    // Node 20 takes a chunked body that is cut short for a whole one, if the close was announced.
    "connection": dropAfter === Infinity ? "close" : undefined,
    "content-length": whole ? Buffer.byteLength(body) : undefined,
    ...reply.headers,
  };
  const chunked = !whole && headers["content-length"] === undefined;
  if (chunked) headers["transfer-encoding"] = "chunked";
  const fields = Object.entries(headers).filter(([, value]) => value !== undefined);
  const write = (data) => new Promise((resolve) => socket.write(data, resolve));
  await write(
    `HTTP/1.1 ${status} Scripted\r\n${fields.map((f) => `${f.join(": ")}\r\n`).join("")}\r\n`,
  );

  const limit = Math.min(dropAfter, stallAfter);
  for await (const piece of whole ? [body] : body) {
    if (socket.destroyed) return;
    const bytes = (typeof piece === "string" ? Buffer.from(piece) : piece)
      .subarray(0, limit - request.sent);
    request.sent += bytes.length;
    if (bytes.length > 0) {
      if (chunked) await write(`${bytes.length.toString(16)}\r\n`);
      await write(bytes);
      if (chunked) await write("\r\n");
    }
    if (request.sent === limit) break;
  }
  if (request.sent === stallAfter) return closed;
  if (chunked && request.sent !== dropAfter) await write("0\r\n\r\n");
  socket.end();
}

/**
 * The reply of a well-behaved server that holds `content` (a string or bytes) and honours `Range`.
 * `headers` are added to it, and `most` limits the bytes in a 206.
 */
export function serveObject(request, content, { headers = { etag: '"1"' }, most = Infinity } = {}) {
  const bytes = typeof content === "string" ? Buffer.from(content) : content;
  const range = request.headers.range?.match(/^bytes=(\d+)-(\d*)$/);
  if (!range) return { headers: { ...headers }, body: bytes };
  const start = Number(range[1]);
  const end = Math.min(range[2] ? Number(range[2]) + 1 : Infinity, start + most, bytes.length);
  if (start >= end) {
    return { status: 416, headers: { "content-range": `bytes */${bytes.length}` }, body: "No.\n" };
  }
  return {
    status: 206,
    headers: { "content-range": `bytes ${start}-${end - 1}/${bytes.length}`, ...headers },
    body: bytes.subarray(start, end),
  };
}
