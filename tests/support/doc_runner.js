// Runs modules one after the other, each in its own folder: `doc_runner.js SERVER MODULE...`.
// After what each prints comes a line with a form feed and, as JSON, its error or null.
import { dirname } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";

const [server, ...modules] = process.argv.slice(2);

const realFetch = fetch;
globalThis.fetch = (resource, init) => {
  const url = (resource.url ?? String(resource)).replace(/^https:\/\/example\.com(?=\/)/, server);
  if (!["127.0.0.1", "localhost", ""].includes(new URL(url).hostname)) {
    return Promise.reject(new Error(`${url} is neither on loopback nor on https://example.com.`));
  }
  return realFetch(resource instanceof Request ? new Request(url, resource) : url, init);
};

let fail;
process.on("uncaughtException", (error) => fail(error));
process.on("unhandledRejection", (error) => fail(error));

for (const path of modules) {
  process.chdir(dirname(path));
  const timer = setTimeout(() => fail(new Error("The block did not end within a minute.")), 60_000);
  const failure = await new Promise((resolve) => {
    fail = (error) => resolve(error?.stack ?? String(error));
    import(pathToFileURL(path).href).then(() => resolve(null), fail);
  });
  clearTimeout(timer);
  console.log(`\f${JSON.stringify(failure)}`);
}
// A block may have left a server listening.
process.stdout.write("", () => process.exit(0));
