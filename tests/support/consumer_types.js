// TypeScript as users write it. `typeOf(value).is<T>()` compiles only if the value is exactly a T,
// so a type that has decayed to `any` fails too.
import { PACKAGE_ENTRIES } from "./consumer.js";

const helper = `
  type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? [] : [never];
  declare function typeOf<A>(value: A): { is<B>(...same: Same<A, B>): void };
`;

/** Uses of the main, CSV and JSON entries, which must compile wherever there are web streams. */
export const webUses = ({ core, csv, json } = PACKAGE_ENTRIES) => `
  import * as core from "${core}";
  import { readCsv } from "${csv}";
  import { readJsonArray, readJsonLines } from "${json}";
  ${helper}
  const response = await fetch("https://example.com/app.log");
  const lines = core.readLines(response, { signal: AbortSignal.timeout(1) });

  for await (const line of lines) typeOf(line).is<string>();
  for await (const line of lines.values({ preventCancel: true })) typeOf(line).is<string>();
  for await (const some of lines.batches()) typeOf(some).is<string[]>();
  for await (const { value } of lines.withOffsets()) typeOf(value).is<string>();
  for await (const some of core.batch(lines, 2)) typeOf(some).is<string[]>();
  for await (const bytes of core.readRecords(response.body!)) typeOf(bytes).is<Uint8Array>();
  for await (const { terms } of core.findLines(new Blob([]), /a/)) typeOf(terms).is<RegExp[]>();
  typeOf(await core.tail(core.fromUrl("https://example.com/", { fetch, headers: { a: "b" } })))
    .is<string[]>();

  const stream: ReadableStream<string> = lines;
  const iterable: AsyncIterable<string> = lines;
  await lines.pipeTo(new WritableStream<string>());
  typeOf(response.body!.pipeThrough(new core.LineStream())).is<ReadableStream<string>>();
  typeOf(new Blob([]).stream().pipeThrough(new core.SplitStream())).is<ReadableStream<Uint8Array>>();
  typeOf(response.body!.pipeThrough(new core.ChunkStream({ size: 1 })))
    .is<ReadableStream<Uint8Array>>();
  typeOf(lines.pipeThrough(new core.BatchStream<string>(2))).is<ReadableStream<string[]>>();
  for await (const line of new core.LineStream().readable) typeOf(line).is<string>();
  new Response(core.readChunks(response));
  core.readLines(response, {
    decompress: (bytes) => bytes.pipeThrough(new DecompressionStream("deflate")),
  });

  // @ts-expect-error: a path is not an input
  core.readLines("app.log");
  // @ts-expect-error: a response cannot be read backward
  core.readLinesReverse(response);
  // @ts-expect-error: not one of the choices
  core.readLines(response, { oversize: "ignore" });

  for await (const row of readCsv(response)) typeOf(row).is<Record<string, string>>();
  for await (const row of readCsv(response, { header: false })) typeOf(row).is<string[]>();
  for await (const row of readCsv(response, { header: false, columns: ["a", "b"] })) {
    typeOf(row).is<Record<"a" | "b", string>>();
  }
  for await (const row of readCsv(response, { pick: ["a"] })) {
    typeOf(row).is<Record<"a", string>>();
    // @ts-expect-error: it was not picked
    row.b;
  }
  readCsv(response, { onError: (error) => typeOf(error).is<core.ChunkwiseError>() });
  // @ts-expect-error: not an option
  readCsv(response, { trim: true, headers: false });

  type Event = { id: number; type: string };
  for await (const value of readJsonLines(response)) typeOf(value).is<unknown>();
  for await (const value of readJsonLines(response, { parse: BigInt })) typeOf(value).is<bigint>();
  for await (const value of readJsonArray<Event>(response, { path: ["a"] })) typeOf(value).is<Event>();
  for await (const value of readJsonLines(response, { pick: ["id"] })) {
    typeOf(value).is<Record<"id", unknown>>();
  }
  for await (const value of readJsonArray<Event, "id">(response, { pick: ["id"] })) {
    typeOf(value).is<Pick<Event, "id">>();
  }
  // @ts-expect-error: not a member
  readJsonLines<Event, "id">(response, { pick: ["name"] });
  // @ts-expect-error: not an option
  readJsonLines(response, { path: ["a"] });
  // @ts-expect-error: an array is read from the front
  readJsonArray(response, { start: 1 });
`;

/** The same, and uses with files and Node's streams. */
export const nodeUses = () => `
  ${webUses()}
  import { createReadStream, createWriteStream } from "node:fs";
  import { open } from "node:fs/promises";
  import process from "node:process";
  import { Readable } from "node:stream";
  import { pipeline } from "node:stream/promises";
  import { followFile, fromFile, mapFile } from "${PACKAGE_ENTRIES.fs}";

  for await (const line of core.readLines(fromFile(await open("app.log")))) typeOf(line).is<string>();
  for await (const { checkpoint } of followFile("app.log")) typeOf(checkpoint).is<core.Checkpoint>();
  for await (const line of response.body!.pipeThrough(new core.LineStream())) {
    typeOf(line).is<string>();
  }
  typeOf(await mapFile<number>("app.log", new URL("./job.mjs", import.meta.url))).is<number[]>();
  core.readLines(process.stdin);
  Readable.from(core.readLines(createReadStream("app.log")));
  await pipeline(lines, createWriteStream("copy.log"));

  // @ts-expect-error: a descriptor is not a FileHandle
  fromFile(0);
`;
