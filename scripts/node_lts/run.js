// Runs the Node of the package.json beside this file, with this script's arguments. It installs that
// Node first, if it is missing or has another version.
import { spawnSync } from "node:child_process";
import { readFileSync, rmSync } from "node:fs";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { run } from "../run.js";
import { isInstalled } from "../runtimes.js";

const folder = fileURLToPath(new URL(".", import.meta.url));
const home = `${folder}node_modules/node`;
const node = `${home}/bin/node`;
const wanted = JSON.parse(readFileSync(`${folder}package.json`, "utf8")).dependencies.node;

/** Prefers conda-forge's build, since the npm package `node` is not from the makers of Node. */
function install() {
  rmSync(home, { recursive: true, force: true });
  if (isInstalled("micromamba")) {
    const channel = ["--override-channels", "--channel", "conda-forge"];
    run("micromamba", "create", "-qy", "--prefix", home, ...channel, `nodejs==${wanted}`);
  } else {
    run("npm", "ci", "--prefix", folder, "--no-audit", "--no-fund");
  }
}

const installed = spawnSync(node, ["--version"], { encoding: "utf8" }).stdout?.trim();
if (installed !== `v${wanted}`) install();
run(node, ...process.argv.slice(2));
