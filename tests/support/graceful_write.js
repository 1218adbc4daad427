// `graceful_write.js HOW PATH [append]` writes numbers until SIGTERM, and then prints how many, and how
// often its handler ran. HOW is the way in which the handler is added, or "worker" to write in a thread.
import process from "node:process";
import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import { writeLines } from "@chunkwise/core/fs";

const [how, path, append] = workerData ?? process.argv.slice(2);
let calls = 0;

/** The handler is added only once the write is under way, and so can come before any of the library. */
function handleSignal(handler) {
  if (how === "addSignalListener") Deno.addSignalListener("SIGTERM", handler);
  else process[how === "worker" ? "on" : how]("SIGTERM", handler);
  console.log("ready");
}

async function* numbers(onWriting) {
  for (let n = 0; calls === 0 || n < 20; n++) {
    yield `${n}`;
    if (n === 3) onWriting();
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
const write = (onWriting) => writeLines(path, numbers(onWriting), { append: !!append });

if (!isMainThread) {
  parentPort.once("message", () => calls++);
  parentPort.postMessage(await write(() => parentPort.postMessage("writing")));
} else if (how === "worker") {
  const worker = new Worker(new URL(import.meta.url), { workerData: [how, path, append] });
  worker.on("message", (message) => {
    if (message === "writing") handleSignal(() => worker.postMessage(++calls));
    else console.log(JSON.stringify({ count: message, calls })), worker.terminate();
  });
} else {
  const count = await write(() => handleSignal(() => calls++));
  console.log(JSON.stringify({ count, calls }));
}
