import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { renameSync, utimesSync, writeFileSync } from "node:fs";
import { createConnection } from "node:net";
import { join } from "node:path";
import process from "node:process";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { startRedis } from "../../examples/cluster/redis.js";
import { startSampleServer } from "../../examples/cluster/sample_server.js";
import { root } from "../../scripts/runtimes.js";
import { needs, pathOf } from "../support/needs.js";
import { withNginx } from "../support/nginx.js";

const example = join(root, "examples/cluster");
const settings = { ...needs("nginx", "redis-server"), timeout: 180_000 };
const RANGE = 1_000_000;
const line = (_, i) => `${i} ${i % 10 ? "INFO" : "ERROR"} ${"é".repeat(i % 90)}\r\n`;
const LOG = Array.from({ length: 50_000 }, line).join("");

/** Runs `use(start)` with the example installed, and then ends the processes that it started. */
async function withProcesses(context, env, use) {
  execFileSync(process.execPath, ["setup.js"], { cwd: example });
  const started = [];
  function start(...args) {
    const options = { cwd: example, env: { ...process.env, ...env } };
    const child = spawn(process.execPath, args, options);
    const run = { child, stdout: "", stderr: "", closed: once(child, "close") };
    child.stdout.on("data", (data) => run.stdout += data);
    child.stderr.on("data", (data) => run.stderr += data);
    run.says = async (pattern) => {
      while (!pattern.test(run.stderr)) {
        assert.equal(child.exitCode, null, run.stderr);
        await sleep(10, undefined, { signal: context.signal });
      }
      return pattern.exec(run.stderr);
    };
    started.push(run);
    return run;
  }
  const stop = () => started.forEach(({ child }) => child.kill());
  context.signal.addEventListener("abort", stop);
  try {
    await use(start);
  } finally {
    stop();
    await Promise.all(started.map((run) => run.closed));
  }
}

/** Runs `use` with Redis, and an nginx that serves the log at `url`. */
async function withCluster(context, directives, use) {
  const redis = await startRedis(pathOf("redis-server"));
  try {
    await withNginx(({ url, folder, requests }) => {
      const path = join(folder, "app.log");
      writeFileSync(path, LOG);
      const env = { REDIS_URL: redis.url, STALL_MS: "2000" };
      return withProcesses(
        context,
        env,
        (start) => use({ start, url: `${url}/app.log`, path, requests }),
      );
    }, directives);
  } finally {
    redis.server.kill();
  }
}

// Each range then takes about two seconds, so there is time to kill its worker.
const SLOW = "limit_rate 500k; sendfile off;";

test(
  "the total is exact though a worker is killed in the middle of a range",
  settings,
  (t) =>
    withCluster(t, SLOW, async ({ start, url, requests }) => {
      const [victim, ...others] = [1, 2, 3].map(() => start("worker.js"));
      await Promise.all([victim, ...others].map((worker) => worker.says(/ready/)));
      const coordinator = start("coordinator.js", url, String(RANGE));
      await victim.says(/reading bytes \d+ to \d+/);
      await sleep(700);
      process.kill(victim.child.pid, "SIGKILL");

      assert.deepEqual(await coordinator.closed, [0, null], coordinator.stderr);
      assert.deepEqual(JSON.parse(coordinator.stdout), {
        lines: 50_000,
        ERROR: 5000,
        INFO: 45_000,
      });
      const last = victim.stderr.match(/reading bytes .*/g).at(-1);
      assert(others.some((worker) => worker.stderr.includes(last)), "nobody took the range over");
      const cutShort = (await requests()).filter(({ range, sent }) => {
        const [first, last] = range.match(/\d+/g).map(Number);
        return last - first > RANGE / 2 && sent < 0.95 * RANGE;
      });
      assert(cutShort.length > 0, "no download was cut short");
    }),
);

test(
  "a URL that is replaced between two ranges is source_changed",
  settings,
  (t) =>
    withCluster(t, "", async ({ start, url, path }) => {
      for (const replacement of [LOG.replaceAll("INFO", "WARN"), "short\n"]) {
        const coordinator = start("coordinator.js", url, String(RANGE));
        await coordinator.says(/\d+ ranges/);
        writeFileSync(`${path}.new`, replacement);
        utimesSync(`${path}.new`, 1e9, 1e9);
        renameSync(`${path}.new`, path);
        const worker = start("worker.js");
        assert.deepEqual(await coordinator.closed, [1, null]);
        assert.match(coordinator.stderr, /source_changed/);
        assert.equal(coordinator.stdout, "");
        worker.child.kill();
        await worker.closed;
      }
    }),
);

test(
  "one command runs it all on a sample",
  settings,
  (t) =>
    withProcesses(t, { CHUNKWISE_REDIS_SERVER: pathOf("redis-server") }, async (start) => {
      const local = start("local.js");
      // The workers share its output, so this also waits for them to end.
      assert.deepEqual(await local.closed, [0, null], local.stderr);
      assert.deepEqual(JSON.parse(local.stdout), {
        lines: 400_000,
        INFO: 200_000,
        DEBUG: 100_000,
        WARN: 50_000,
        ERROR: 50_000,
      });
    }),
);

/** Runs `use(redis)` with a Redis of its own. `command` sends it one, and gives the reply. */
async function withRedis(use) {
  const redis = await startRedis(pathOf("redis-server"));
  async function command(text) {
    const socket = createConnection(new URL(redis.url).port, "127.0.0.1");
    socket.write(`${text}\r\n`);
    const [reply] = await once(socket, "data");
    socket.destroy();
    return String(reply).trim();
  }
  try {
    await use({ ...redis, command });
  } finally {
    redis.server.kill("SIGKILL");
  }
}

/** Starts a coordinator on the sample log, runs `meanwhile`, and expects it to fail with `output`. */
async function assertCoordinatorFails(context, env, output, meanwhile) {
  const url = await startSampleServer();
  await withProcesses(context, env, async (start) => {
    const coordinator = start("coordinator.js", url);
    await meanwhile?.();
    assert.deepEqual(await coordinator.closed, [1, null]);
    assert.match(coordinator.stderr, output);
    assert.equal(coordinator.stdout, "");
  });
}

async function untilQueued(context, redis) {
  while (await redis.command("LLEN bull:ranges:wait") === ":0") {
    await sleep(10, undefined, { signal: context.signal });
  }
}

const withRedisOnly = { ...needs("redis-server"), timeout: 180_000 };

test(
  "the coordinator prints one line and exits if Redis is down",
  withRedisOnly,
  (t) =>
    withRedis(async ({ url, server }) => {
      server.kill();
      await once(server, "exit");
      const output = /^coordinator: failed: Cannot use Redis \(.*ECONNREFUSED.*REDIS_URL.*\n$/;
      for (const REDIS_URL of [url, url.replace("127.0.0.1", "localhost")]) {
        await assertCoordinatorFails(t, { REDIS_URL }, output);
      }
    }),
);

test(
  "the coordinator prints one line and exits if Redis refuses it",
  withRedisOnly,
  (t) =>
    withRedis(async ({ url, command }) => {
      await command("CONFIG SET requirepass right");
      await assertCoordinatorFails(t, { REDIS_URL: url }, /^coordinator: .*NOAUTH.*\n$/);
      const REDIS_URL = url.replace("//", "//:mistyped@");
      await assertCoordinatorFails(t, { REDIS_URL }, /^(?!.*mistyped).*WRONGPASS.*\n$/);
    }),
);

test(
  "the coordinator prints one line and exits if Redis never answers",
  withRedisOnly,
  (t) =>
    withRedis(async ({ url, server }) => {
      server.kill("SIGSTOP");
      const env = { REDIS_URL: url, STALL_MS: "200" };
      await assertCoordinatorFails(t, env, /^coordinator: .*no answer in 200 ms.*\n$/);
    }),
);

test("the coordinator exits if Redis dies or is wiped during a job", withRedisOnly, async (t) => {
  const mishaps = [
    [(redis) => redis.server.kill("SIGKILL"), /^.* ranges\n.*no answer in 2000 ms.*\n$/],
    [(redis) => redis.command("FLUSHALL"), /^.* ranges\n.*lost the queue.*\n$/],
  ];
  for (const [mishap, output] of mishaps) {
    await withRedis((redis) =>
      assertCoordinatorFails(t, { REDIS_URL: redis.url, STALL_MS: "2000" }, output, async () => {
        await untilQueued(t, redis);
        await mishap(redis);
      })
    );
  }
});

test(
  "the coordinator goes on when its connections to Redis break",
  withRedisOnly,
  (t) =>
    withRedis((redis) =>
      withProcesses(t, { REDIS_URL: redis.url }, async (start) => {
        const coordinator = start("coordinator.js", await startSampleServer());
        await untilQueued(t, redis);
        assert.notEqual(await redis.command("CLIENT KILL TYPE normal"), ":0");
        start("worker.js");
        assert.deepEqual(await coordinator.closed, [0, null], coordinator.stderr);
        assert.equal(JSON.parse(coordinator.stdout).lines, 400_000);
        assert.equal(coordinator.stderr, "coordinator: 1 ranges\n");
      })
    ),
);
