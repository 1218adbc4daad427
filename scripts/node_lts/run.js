// Runs the Node of the package.json beside this file, with this script's arguments. It installs that
// Node first, if it is missing or has another version.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { run } from "../run.js";

const folder = fileURLToPath(new URL(".", import.meta.url));
const node = `${folder}node_modules/node/bin/node`;
const wanted = JSON.parse(readFileSync(`${folder}package.json`, "utf8")).dependencies.node;

const installed = spawnSync(node, ["--version"], { encoding: "utf8" }).stdout?.trim();
if (installed !== `v${wanted}`) run("npm", "ci", "--prefix", folder, "--no-audit", "--no-fund");
run(node, ...process.argv.slice(2));
