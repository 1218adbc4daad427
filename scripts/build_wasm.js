// Compiles src/scan/simd.wat to src/scan/simd_wasm.ts, which is committed. With --check it only
// fails if the two disagree.
import { Buffer } from "node:buffer";
import { readFileSync, writeFileSync } from "node:fs";
import process from "node:process";
import wabt from "wabt";

const source = new URL("../src/scan/simd.wat", import.meta.url);
const target = new URL("../src/scan/simd_wasm.ts", import.meta.url);

const module = (await wabt()).parseWat("simd.wat", readFileSync(source, "utf8"));
module.validate();
const text = `// Generated from simd.wat by \`npm run build:wasm\`. Do not edit.

/** The compiled SIMD kernel, in base64. */
export const SIMD_WASM: string =
  "${Buffer.from(module.toBinary({}).buffer).toString("base64")}";
`;

if (!process.argv.includes("--check")) writeFileSync(target, text);
else if (readFileSync(target, "utf8") !== text) {
  console.error("src/scan/simd_wasm.ts does not match simd.wat. Run: npm run build:wasm");
  process.exit(1);
}
