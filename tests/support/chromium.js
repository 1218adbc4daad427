// A real, headless Chromium that can reach only loopback.
import { chromium } from "playwright-core";
import { bundle } from "./bundle.js";
import { pathOf } from "./needs.js";
import { withServer } from "./scripted_server.js";

/** Runs `use(page)` with a blank Playwright page. An uncaught error in the page fails it. */
export async function withChromium(use) {
  const browser = await chromium.launch({
    executablePath: pathOf("chromium"),
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  try {
    const page = await browser.newPage();
    const errors = [];
    page.on("pageerror", (error) => errors.push(error));
    const result = await use(page);
    if (errors.length > 0) throw errors[0];
    return result;
  } finally {
    await browser.close();
  }
}

/**
 * Calls the default export of `{ file }` or `{ source }` (as for `bundle`) with `argument`, in a
 * page, and gives its result. With `wasm: false`, a content security policy forbids WebAssembly.
 */
export async function runInChromium({ file, source, wasm = true }, argument) {
  const code = await bundle({ file, source });
  const policy = wasm ? undefined : "script-src 'self'";
  const script = ({ path }) =>
    path === "/module.js"
      ? { headers: { "content-type": "text/javascript" }, body: code }
      : { headers: { "content-type": "text/html", "content-security-policy": policy } };
  return withServer(script, ({ url }) =>
    withChromium(async (page) => {
      await page.goto(url);
      return page.evaluate(
        async ([module, argument]) => (await import(module)).default(argument),
        [`${url}/module.js`, argument],
      );
    }));
}
