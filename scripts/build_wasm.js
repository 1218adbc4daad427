// Compiles each WebAssembly kernel to a TypeScript file beside it, which is committed. With --check it
// only fails if the two disagree.
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import process from "node:process";
import asc from "assemblyscript/asc";
import wabt from "wabt";
import { root } from "./runtimes.js";

const read = (path) => readFileSync(root + path, "utf8");

async function fromText(path) {
  const module = (await wabt()).parseWat(basename(path), read(path));
  module.validate();
  return module.toBinary({}).buffer;
}

/** AssemblyScript wants its files to end in .ts, where Deno would take them for TypeScript. */
async function fromAssemblyScript(path, pages) {
  const files = Object.fromEntries(
    [path, "src/scan/bits.as"].map((file) => [file.replace(/as$/, "ts"), read(file)]),
  );
  const flags =
    `-O3 --enable simd --runtime stub --noAssert --initialMemory ${pages} -o kernel.wasm`;
  let binary;
  const { error, stderr } = await asc.main([path.replace(/as$/, "ts"), ...flags.split(" ")], {
    readFile: (name) => files[name] ?? null,
    writeFile: (_, contents) => binary = contents,
    listFiles: () => [],
  });
  if (error) throw new Error(`${stderr}`, { cause: error });
  return binary;
}

const kernels = [
  ["src/scan/simd.wat", "SIMD_WASM", fromText],
  ["src/search/pair_kernel.wat", "PAIR_KERNEL_WASM", fromText],
  ["src/csv/kernel.as", "KERNEL_WASM", (path) => fromAssemblyScript(path, 108)],
  ["src/json/kernel.as", "KERNEL_WASM", (path) => fromAssemblyScript(path, 96)],
];

for (const [source, name, compile] of kernels) {
  const target = source.replace(/\.\w+$/, "_wasm.ts");
  const text = `// Generated from ${basename(source)} by \`npm run build:wasm\`. Do not edit.

/** The compiled SIMD kernel, in base64. */
export const ${name}: string =
  "${Buffer.from(await compile(source)).toString("base64")}";
`;
  if (!process.argv.includes("--check")) writeFileSync(root + target, text);
  else if (read(target) !== text) {
    console.error(`${target} does not match ${source}. Run: npm run build:wasm`);
    process.exitCode = 1;
  }
}
