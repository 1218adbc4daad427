// Installs the development tools if they are missing or out of date, and builds dist/.
import { existsSync, readFileSync } from "node:fs";
import process from "node:process";
import { run, runScript } from "./run.js";
import { isInstalled, root } from "./runtimes.js";

const manifest = (folder) =>
  existsSync(`${root}${folder}package.json`) &&
  JSON.parse(readFileSync(`${root}${folder}package.json`, "utf8"));

const isCurrent = Object.entries(manifest("").devDependencies)
  .every(([name, version]) => manifest(`node_modules/${name}/`).version === version);
if (!isCurrent && isInstalled("npm")) run("npm", "ci", "--include=dev");
else if (!isCurrent) run(process.execPath, "install", "--allow-scripts", "--package-json");

runScript("scripts/build.js");
