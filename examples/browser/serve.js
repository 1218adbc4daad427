// Serves the page and the compiled library, since a browser loads no modules from file: URLs.
//   npm install && node examples/browser/serve.js [PORT]
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import process from "node:process";

const server = createServer(async ({ url }, response) => {
  const [, path, ending] = /^\/((?:dist[\w/]*|examples\/browser)\/\w+\.(js|html))$/.exec(url) ?? [];
  const body = path && await readFile(new URL(`../../${path}`, import.meta.url)).catch(() => {});
  if (!body) return response.writeHead(404).end("Not found");
  response.writeHead(200, { "content-type": ending === "js" ? "text/javascript" : "text/html" });
  response.end(body);
});
server.listen(Number(process.argv[2] ?? 8000), "127.0.0.1", () => {
  console.log(`Open http://127.0.0.1:${server.address().port}/examples/browser/index.html`);
});
