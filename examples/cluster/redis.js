import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import process from "node:process";

/** Starts a `redis-server` on a free loopback port. It saves nothing. */
export async function startRedis(program = process.env.CHUNKWISE_REDIS_SERVER ?? "redis-server") {
  const probe = createServer();
  await once(probe.listen(0, "127.0.0.1"), "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");

  const flags = ["--bind", "127.0.0.1", "--port", String(port), "--save", ""];
  const server = spawn(program, flags, { cwd: tmpdir(), stdio: ["ignore", "pipe", "inherit"] });
  await new Promise((resolve, reject) => {
    let output = "";
    server.stdout.on("data", (data) => /Ready to accept/i.test(output += data) && resolve());
    server.on(
      "error",
      ({ code }) => reject(new Error(`Cannot run ${program} (${code}). Install Redis.`)),
    );
    server.on("exit", () => reject(new Error(`${program} did not start:\n${output}`)));
  });
  return { url: `redis://127.0.0.1:${port}`, server };
}
