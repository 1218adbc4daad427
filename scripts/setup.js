// Installs the development tools if they are missing or out of date, and builds dist/.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { env, isInstalled, root, runtimes } from "./runtimes.js";

const manifest = (folder) =>
  existsSync(`${root}${folder}package.json`) &&
  JSON.parse(readFileSync(`${root}${folder}package.json`, "utf8"));

function run(command, ...args) {
  const { status } = spawnSync(command, args, { cwd: root, env, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

const isCurrent = Object.entries(manifest("").devDependencies)
  .every(([name, version]) => manifest(`node_modules/${name}/`).version === version);
if (!isCurrent && isInstalled("npm")) run("npm", "ci", "--include=dev");
else if (!isCurrent) run(process.execPath, "install", "--allow-scripts", "--package-json");

const script = process.versions.deno ? runtimes.deno.run : [];
run(process.execPath, ...script, "scripts/build.js");
