// Runs the manual. A `ts` or `js` block is a module, and an `sh` block with `chunkwise` is a script.
// A `text` block right after either is what it must print. Their files are in doc_inputs.js.
// All modules are plain JavaScript, as Node 20 needs; the `ts` ones also pass the type check.
// A module runs on Deno, Bun and Node, unless its first line is like `// Node and Bun only`.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { join, posix } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { root, runtimes } from "../../scripts/runtimes.js";
import {
  checkModules,
  runCommonJs,
  runModules,
  runShell,
  runtimesOf,
} from "../support/doc_blocks.js";
import { inputs } from "../support/doc_inputs.js";
import { anchorsOf, blocksOf, linksOf, pages } from "../support/markdown.js";

/** Shell lines that cannot run here. */
const NOT_RUN = [
  // Installing, which the install tests do.
  /^(npm (install|ci|pack)|(bun|deno) (add|install)|git clone|cd)\b/,
  // The project's own tasks, this test among them.
  /^(npm (start|test|run)|deno (task|test)|node (--test|bench\/|scripts\/))/,
  // Examples, which have tests of their own.
  /^(\w+=\S+ )*(node|bun|deno run)( -\S+)* examples\//,
  // Publishing.
  /^((npm|deno) publish|npm version|git (commit|tag|push))\b/,
];
/** In an example's own page, so are the lines that set up and start its programs. */
const STARTS_EXAMPLE = /^(export \w+=|node \w+\.js\b)/;
const PROGRAMS = ["ts", "js", "cjs", "sh"];
const DATA = ["text", "json", "toml", "yaml"];

const blocks = pages.flatMap(blocksOf);
const modules = blocks.filter(({ language }) => language === "ts" || language === "js");
const nameOf = ({ page, line }) => `${page}:${line}`;

/** What is left of a shell block without its comments and the lines that cannot run. */
function runnable({ page, code }) {
  const kinds = page.startsWith("examples/") ? [...NOT_RUN, STARTS_EXAMPLE] : NOT_RUN;
  const isNotRun = (line) => line.split("&&").every((p) => kinds.some((r) => r.test(p.trim())));
  return code.replaceAll("\\\n", "").split("\n")
    .filter((line) => !/^\s*(#|$)/.test(line) && !isNotRun(line))
    .join("\n").replaceAll("npx chunkwise", "chunkwise");
}

const scripts = blocks.filter(({ language }) => language === "sh")
  .map((block) => ({ ...block, code: runnable(block) })).filter(({ code }) => code !== "");
/** Whether a script runs the command, and no tool that could download something. */
const usesCommand = ({ code }) =>
  /(^|[|&;(] *)chunkwise\b/m.test(code) && !/\b(np[mx]|bunx?|deno|git) /.test(code);

function assertOutput({ output }, printed) {
  // An editor would drop spaces at the end of a line.
  const tidy = (text) => text.replace(/[ \r]+$/gm, "").trimEnd();
  if (output !== undefined) assert.equal(tidy(printed), tidy(output));
}

async function testModules(t, runtime, blocks) {
  assert.notEqual(blocks.length, 0);
  for (const [i, { printed, failure }] of (await runModules(runtime, blocks)).entries()) {
    await t.test(nameOf(blocks[i]), () => {
      assert.ifError(failure);
      assertOutput(blocks[i], printed);
    });
  }
}

test("every block is run, is data, or is a command of a known kind", () => {
  const others = blocks.filter(({ language }) => ![...PROGRAMS, ...DATA].includes(language));
  const unknown = [...others, ...scripts.filter((script) => !usesCommand(script))];
  assert.deepEqual(unknown.map((block) => `${nameOf(block)}: ${block.code}`), []);
});

test("every relative link leads to a file, and to a heading if it names one", () => {
  const broken = pages.flatMap((page) =>
    linksOf(page).filter((link) => {
      const [path, anchor] = link.split("#").map(decodeURIComponent);
      const target = path ? posix.join(posix.dirname(page), path) : page;
      if (!existsSync(join(root, target))) return true;
      return anchor && target.endsWith(".md") && !anchorsOf(target).includes(anchor);
    }).map((link) => `${page}: ${link}`)
  );
  assert.deepEqual(broken, []);
});

test("the modules pass the type check", async () => {
  // The check is Deno's, which has the types of Node but not those of Bun.
  const typed = modules.filter((block) => String(runtimesOf(block)) !== "bun");
  const { status, stderr } = await checkModules(typed);
  assert.equal(status, 0, stderr.replace(/^Check .*\n/gm, ""));
});

for (const runtime of Object.keys(runtimes)) {
  const chosen = modules.filter((block) => runtimesOf(block).includes(runtime));
  test(`the modules run on ${runtime}`, (t) => testModules(t, runtime, chosen));
}

test("the CommonJS programs run", async (t) => {
  for (const block of blocks.filter(({ language }) => language === "cjs")) {
    for (const runtime of runtimesOf(block)) {
      const skip = runtime === "node" && !process.features.require_module && "this Node is too old";
      await t.test(`${nameOf(block)} on ${runtime}`, { skip }, async () => {
        const { status, stdout, stderr } = await runCommonJs(runtime, block);
        assert.equal(status, 0, stderr);
        assertOutput(block, stdout);
      });
    }
  }
});

const recipes = modules.filter(({ page }) => page === "docs/recipes.md");

test("every recipe shows what it prints", () => {
  assert.deepEqual(recipes.filter(({ output }) => output === undefined).map(nameOf), []);
});

test("recipes take empty files, unless their format has a header", async () => {
  const empty = Object.fromEntries(Object.keys(inputs).map((name) => [name, ""]));
  const chosen = recipes.filter((block) =>
    runtimesOf(block).includes("deno") && !block.code.includes("signal.dat")
  );
  for (const [i, { failure }] of (await runModules("deno", chosen, empty)).entries()) {
    assert.equal(failure, null, `${nameOf(chosen[i])}: ${failure}`);
  }
});

test("the uses of the command run", async (t) => {
  for (const script of scripts.filter(usesCommand)) {
    await t.test(nameOf(script), async () => {
      const { status, stdout, stderr } = await runShell(script, blocks);
      assert.deepEqual({ status, stderr }, { status: 0, stderr: "" });
      assertOutput(script, stdout);
    });
  }
});
