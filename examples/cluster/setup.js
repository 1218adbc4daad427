// Installs this example's dependencies and builds the library, where that is still to be done.
import { execSync } from "node:child_process";
import { existsSync } from "node:fs";

const here = (path) => new URL(path, import.meta.url);
const npm = (command, cwd) => execSync(`npm ${command}`, { cwd, stdio: ["ignore", 2, 2] });

// npm writes this file last, so an install that was cut short does not count.
if (!existsSync(here("node_modules/.package-lock.json"))) {
  npm("ci --ignore-scripts --no-audit --no-fund", here("."));
}
if (!existsSync(here("../../dist/mod.js"))) npm("install --no-audit --no-fund", here("../.."));
