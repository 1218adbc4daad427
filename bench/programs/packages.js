// Packages that read lines, CSV or JSON. Each job loads only its own.
import { createReadStream } from "node:fs";
import { add, addEvents, addRecord, job, path, total } from "./tally.js";

const load = async (name) => (await import(name)).default;

const jobs = {
  split2: async () =>
    addEvents(createReadStream(path).pipe((await load("split2"))()), "data", "end"),
  async binarySplit() {
    await addEvents(createReadStream(path).pipe((await load("binary-split"))("\n")), "data", "end");
  },
  async fsReverse() {
    // It gives an empty line for the last line end.
    const lines = (await load("fs-reverse"))(path).on("data", (line) => line && add(line));
    await new Promise((resolve) => lines.on("end", resolve));
  },
  async readLastLines() {
    (await (await load("read-last-lines")).read(path, 10)).slice(0, -1).split("\n").forEach(add);
  },
  async udsv() {
    const { inferSchema, initParser } = await import("udsv");
    let parser;
    for await (const text of createReadStream(path, "utf8")) {
      parser ??= initParser(inferSchema(text));
      parser.chunk(text, parser.stringObjs, (row) => void addRecord(row));
    }
    parser.end();
  },
  async streamJson() {
    const { streamArray } = await import("stream-json/streamers/stream-array.js");
    const elements = createReadStream(path).pipe(streamArray.withParserAsStream());
    await new Promise((resolve) =>
      elements.on("data", ({ value }) => addRecord(value)).on("end", resolve)
    );
  },
  async streamParser() {
    const { JSONParser } = await import("@streamparser/json");
    const parser = new JSONParser({ paths: ["$.*"], keepStack: false });
    parser.onValue = ({ value }) => addRecord(value);
    for await (const chunk of createReadStream(path)) parser.write(chunk);
  },
  async std(name = "@std/streams") {
    const { TextLineStream } = await import(name);
    const text = (await Deno.open(path)).readable.pipeThrough(new TextDecoderStream());
    for await (const line of text.pipeThrough(new TextLineStream())) add(line);
  },
};

await jobs[job]();
console.log(total());
