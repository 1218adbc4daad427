import { Buffer } from "node:buffer";
import { once } from "node:events";
import { createServer } from "node:http";

const LEVELS = ["INFO", "INFO", "DEBUG", "INFO", "WARN", "INFO", "DEBUG", "ERROR"];

/** Serves a made-up log of 400,000 lines on loopback, by range. */
export async function startSampleServer() {
  const line = (_, i) =>
    `${new Date(1.7e12 + 50 * i).toISOString()} ${LEVELS[i % 8]} request ${i}\n`;
  const log = Buffer.from(Array.from({ length: 400_000 }, line).join(""));
  const server = createServer((request, response) => {
    const [asked, first = 0, last] = /^bytes=(\d+)-(\d+)?$/.exec(request.headers.range) ?? [];
    const start = Number(first);
    const end = Math.min(Number(last ?? Infinity) + 1, log.length);
    const headers = { etag: '"sample"', "content-length": end - start };
    if (asked) headers["content-range"] = `bytes ${start}-${end - 1}/${log.length}`;
    response.writeHead(asked ? 206 : 200, headers).end(log.subarray(start, end));
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${server.address().port}/sample.log`;
}
