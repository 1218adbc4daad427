// The whole cluster on one machine: Redis, three workers and the coordinator.
//   node local.js [URL [BYTES_PER_RANGE]]
import { spawn } from "node:child_process";
import { once } from "node:events";
import process from "node:process";
import { fileURLToPath } from "node:url";
import { startRedis } from "./redis.js";
import { startSampleServer } from "./sample_server.js";

const given = process.argv.slice(2);
const job = given.length > 0 ? given : [await startSampleServer(), "2000000"];
const redis = await startRedis();
const children = [];

function start(script, ...args) {
  const path = fileURLToPath(new URL(script, import.meta.url));
  const env = { ...process.env, REDIS_URL: redis.url };
  children.push(spawn(process.execPath, [path, ...args], { env, stdio: "inherit" }));
  return children.at(-1);
}

process.on("exit", () => [...children, redis.server].forEach((child) => child.kill()));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

for (let i = 0; i < 3; i++) start("worker.js");
const [status] = await once(start("coordinator.js", ...job), "exit");
process.exit(status ?? 1);
