// A real nginx on loopback, with gzip on, serving a temporary folder.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { pathOf } from "./needs.js";

/** A loopback port that was free a moment ago. */
export async function freePort() {
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

const configuration = (port, directives) => `
daemon off;
master_process off;
pid nginx.pid;
events {}
http {
  ${
  ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"].map((n) => `${n}_temp_path ${n};`).join("")
}
  log_format brief "$request_method $uri $status $body_bytes_sent $http_range";
  access_log access.log brief;
  default_type text/plain;
  sendfile on;
  gzip on;
  gzip_types text/plain;
  gzip_min_length 1;
  server {
    listen 127.0.0.1:${port};
    root files;
    location = /.ping { access_log off; return 204; }
    ${directives}
  }
}`;

/**
 * Runs `use({ url, folder, requests })`, and stops nginx afterwards. A file written to `folder` is
 * served under `url`. `await requests()` lists those finished since it was last called, as
 * `{ method, path, status, sent, range }`. `directives` go into the `server` block.
 */
export async function withNginx(use, directives = "") {
  const program = pathOf("nginx");
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const prefix = mkdtempSync(join(tmpdir(), "chunkwise-nginx-"));
  const folder = join(prefix, "files");
  mkdirSync(folder);
  writeFileSync(join(prefix, "nginx.conf"), configuration(port, directives));
  const nginx = spawn(program, ["-p", prefix, "-c", "nginx.conf", "-e", "error.log"], {
    stdio: "ignore",
  });
  const exited = once(nginx, "exit");

  let listed = 0;
  async function requests() {
    // nginx has one thread: once it has answered this, it has logged the replies that it finished.
    await (await fetch(`${url}/.ping`)).arrayBuffer();
    const lines = readFileSync(join(prefix, "access.log"), "utf8").split("\n").slice(listed, -1);
    listed += lines.length;
    return lines.map((line) => line.split(" ")).map(([method, path, status, sent, range]) => (
      { method, path, status: Number(status), sent: Number(sent), range }
    ));
  }

  try {
    // The pid file is written once the port is open.
    while (!existsSync(join(prefix, "nginx.pid"))) {
      if (nginx.exitCode !== null) throw new Error(readFileSync(join(prefix, "error.log"), "utf8"));
      await sleep(5);
    }
    return await use({ url, folder, requests });
  } finally {
    nginx.kill("SIGKILL");
    await exited;
    rmSync(prefix, { recursive: true, force: true });
  }
}
