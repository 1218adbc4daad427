// A Cloudflare Worker over an R2 bucket. Neither route holds a whole log in memory.
//   GET  /KEY?lines=100   the last lines of an object
//   POST /KEY             takes NDJSON, and stores it in batches under KEY/
import { batch, ChunkwiseError, fromR2, readLines, tail } from "@chunkwise/core";

// Together, these two keep a reply well inside a worker's 128 MB.
const MOST_LINES = 5000;
const MOST_LINE_BYTES = 4096;

export default {
  async fetch(request, env) {
    if (!env.TOKEN || request.headers.get("authorization") !== `Bearer ${env.TOKEN}`) {
      return refuse(401, "Send the worker's TOKEN as `Authorization: Bearer …`.");
    }
    const url = new URL(request.url);
    const key = keyOf(url);
    if (!key) return refuse(400, "Put the key of an object in the path.");
    if (request.method === "GET") return await serveTail(env.BUCKET, key, url.searchParams);
    if (request.method === "POST") return await takeUpload(env.BUCKET, key, request);
    return refuse(405, "Use GET or POST.", { allow: "GET, POST" });
  },
};

async function serveTail(bucket, key, query) {
  const count = Number(query.get("lines") ?? 100);
  if (!Number.isInteger(count) || count < 1 || count > MOST_LINES) {
    return refuse(400, `\`lines\` must be a whole number from 1 to ${MOST_LINES}.`);
  }
  try {
    const lines = await tail(fromR2(bucket, key), count, {
      maxRecordBytes: MOST_LINE_BYTES,
      oversize: "truncate",
      invalid: "replace",
    });
    return new Response(lines.map((line) => `${line}\n`).join(""), {
      headers: { "content-type": "text/plain; charset=utf-8", "x-content-type-options": "nosniff" },
    });
  } catch (error) {
    if (!(error instanceof ChunkwiseError)) throw error;
    return refuse(error.status ?? (error.code === "source_changed" ? 409 : 422), error.message);
  }
}

/** At a bad line it stops. Every row before that is stored, and the reply says how many. */
async function takeUpload(bucket, key, request) {
  const done = { prefix: `${key}/${crypto.randomUUID()}/`, rows: 0, batches: 0 };
  const lines = readLines(request, { maxRecordBytes: 1024 * 1024 });
  try {
    for await (const rows of batch(jsonRows(lines), { maxBytes: 1024 * 1024 })) {
      const name = `${done.prefix}${String(done.batches).padStart(6, "0")}.ndjson`;
      await bucket.put(name, `${rows.join("\n")}\n`);
      done.rows += rows.length;
      done.batches++;
    }
    return Response.json(done, { status: 201 });
  } catch (error) {
    if (!(error instanceof ChunkwiseError || error instanceof SyntaxError)) throw error;
    return Response.json({ ...done, error: error.message }, { status: 400 });
  }
}

async function* jsonRows(lines) {
  let number = 0;
  for await (const line of lines) {
    number++;
    if (line.trim() === "") continue;
    try {
      JSON.parse(line);
    } catch {
      throw new SyntaxError(`Line ${number} is not JSON.`);
    }
    yield line;
  }
}

function keyOf(url) {
  try {
    return decodeURIComponent(url.pathname.slice(1));
  } catch {
    return undefined;
  }
}

function refuse(status, error, headers) {
  return Response.json({ error }, { status, headers });
}
