// Times whole processes. Bash does the timing, since Node cannot tell the CPU time of a child.
import { execFileSync, spawnSync } from "node:child_process";
import { closeSync, openSync } from "node:fs";
import { env, isInstalled, root, runtimes } from "../scripts/runtimes.js";

const TIMED = 'TIMEFORMAT="%3R %3U %3S"; time "$@"';

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[numbers.length >> 1];

/** The path of the Node that the tests install, which is installed now if it is missing. */
function newestNodePath() {
  execFileSync("node", [`${root}scripts/node_lts/run.js`, "-e", ""], { env, stdio: "ignore" });
  return `${root}scripts/node_lts/node_modules/node/bin/node`;
}

function commandFor(
  { command, cli, name, job, portable, needsStd },
  path,
  runtime,
  { importMap, memory, node },
) {
  const { run, preload } = runtimes[runtime];
  return command ?? [
    runtime === "node" ? node : runtime,
    ...run,
    ...needsStd && importMap ? ["--import-map", importMap] : [],
    ...portable ? [preload, "./tests/support/refuse_wasm.js"] : [],
    ...memory ? [preload, "./bench/programs/peak_memory.js"] : [],
    ...cli
      ? [runtime === "deno" ? "src/cli/main.ts" : "dist/src/cli/main.js", ...cli]
      : [`bench/programs/${name}.js`, job],
    path,
  ];
}

/** Whether an entrant can run here. Deno is not sent to the network, which can be a long wait. */
export function canRun({ command, needsStd }, runtime, { importMap }) {
  if (!needsStd) return !command || isInstalled(command[0]);
  const flags = ["run", "--cached-only", ...importMap ? ["--import-map", importMap] : [], "-"];
  return runtime === "deno" &&
    spawnSync("deno", flags, { cwd: root, env, input: 'import "@std/streams";' }).status === 0;
}

/** One run: what it printed, its wall and CPU time in seconds, and with `memory`, its peak. */
function runOnce(entrant, path, runtime, options) {
  const input = openSync(path);
  const words = commandFor(entrant, path, runtime, options);
  const { status, stdout, stderr } = spawnSync("bash", ["-c", TIMED, "bash", ...words], {
    cwd: root,
    env: { ...env, LC_ALL: "C", INPUT: path },
    stdio: [input, "pipe", "pipe"],
    encoding: "utf8",
    maxBuffer: 2 ** 28,
  });
  closeSync(input);
  if (status !== 0) throw new Error(`${words.join(" ")} failed:\n${stderr}`);
  const [wall, user, system] = stderr.trim().split("\n").at(-1).split(" ").map(Number);
  return { output: stdout.trim(), wall, cpu: user + system, peak: +/peak (\d+)/.exec(stderr)?.[1] };
}

/**
 * Runs chunkwise and the peers of a row in turn, since a shared machine changes its speed from one
 * second to the next. Each figure is the median of the ratios within a round, to the fastest peer.
 */
export async function measure(row, runtime, options) {
  const entrants = [row.own, ...row.peers.filter((peer) => canRun(peer, runtime, options))];
  if (entrants.length === 1) return undefined;
  const paths = await Promise.all(entrants.map(({ input = row.input }) => options.input(input)));
  const node = runtime === "node" && row.newestNode ? newestNodePath() : "node";
  const settings = { ...options, memory: row.memory, node };
  const round = () => entrants.map((entrant, i) => runOnce(entrant, paths[i], runtime, settings));
  // The first round fills the page cache and the runtime's cache of compiled files. It is not timed.
  const rounds = Array.from({ length: 1 + options.rounds }, round).slice(1);
  const wrong = rounds.flat().find(({ output }) => output !== rounds[0][0].output);
  if (wrong && !row.differs) {
    throw new Error(
      `${row.name} on ${runtime}: "${wrong.output}" is not "${rounds[0][0].output}".`,
    );
  }
  const typical = (i, measure) => median(rounds.map((runs) => runs[i][measure]));
  const [peer] = [...entrants.keys()].slice(1).sort((a, b) =>
    typical(a, "wall") - typical(b, "wall")
  );
  const ratio = (measure) => median(rounds.map((runs) => runs[0][measure] / runs[peer][measure]));
  return {
    peer: entrants[peer].label,
    speed: 1 / ratio("wall"),
    cpu: ratio("cpu"),
    memory: row.memory && ratio("peak"),
    seconds: [typical(0, "wall"), typical(peer, "wall")],
  };
}
