// Serves the page, the compiled library and its two dependencies, since a browser loads no modules
// from file: URLs.
//   npm install && node examples/browser/serve.js [PORT]
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import process from "node:process";

const SERVED =
  /^\/((?:dist|examples\/browser|node_modules\/(?:pako|fzstd))\/[\w/]+\.(m?js|html|css))$/;
const TYPES = { html: "text/html", css: "text/css" };

const server = createServer(async ({ url }, response) => {
  const [, path, ending] = SERVED.exec(url) ?? [];
  const body = path && await readFile(new URL(`../../${path}`, import.meta.url)).catch(() => {});
  if (!body) return response.writeHead(404).end("Not found");
  response.writeHead(200, { "content-type": TYPES[ending] ?? "text/javascript" }).end(body);
});
server.listen(Number(process.argv[2] ?? 8000), "127.0.0.1", () => {
  console.log(`Open http://127.0.0.1:${server.address().port}/examples/browser/index.html`);
});
