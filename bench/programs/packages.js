// Packages that read lines. Each job loads only its own.
import { createReadStream } from "node:fs";
import { add, addEvents, job, path, total } from "./tally.js";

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
  async std(name = "@std/streams") {
    const { TextLineStream } = await import(name);
    const text = (await Deno.open(path)).readable.pipeThrough(new TextDecoderStream());
    for await (const line of text.pipeThrough(new TextLineStream())) add(line);
  },
};

await jobs[job]();
console.log(total());
