// What the benchmark prints as it goes.
import { holds, printTarget, targetOf } from "./targets.js";

const INDENT = " ".repeat(8);

function verdict(result, level, name) {
  const met = holds(result, level);
  if (met === undefined) return "";
  const target = printTarget(result.row, targetOf(result.row, level, result.runtime));
  return `${name} ${target}: ${met ? "holds" : level === "required" ? "MISSED" : "not reached"}`;
}

export function printHeading({ name, title }) {
  console.log(`\n${name}: ${title.replaceAll("`", "")}`);
}

export function printResult(result) {
  const { row: { scale }, runtime, own, rivals, limit, figure } = result;
  const unit = scale.quantity ? ` the ${scale.quantity}` : "";
  const shown = figure === undefined ? "no rival" : scale.print(figure) + unit;
  const verdicts = verdict(result, "required", "Required").padEnd(28) +
    verdict(result, "aim", "Aim");
  console.log(`  ${runtime.padEnd(6)}${shown.padEnd(20)}${verdicts}`.trimEnd());
  if (!scale.detail) return;
  const detail = (one) =>
    `${one.label} ${scale.detail(one)}${one.chunk ? ` (${one.chunk / 1024} KiB)` : ""}`;
  const [best, ...others] = rivals;
  const main = [{ ...own, label: "chunkwise" }, best, limit].filter(Boolean);
  const median = own.median === undefined ? [] : [`median ratio ${scale.print(own.median)}`];
  console.log(INDENT + [...main.map(detail), ...median].join("; "));
  if (others.length > 0) console.log(`${INDENT}slower: ${others.map(detail).join("; ")}`);
}

export function printSummary(results, leftOut, seconds) {
  console.log();
  for (const label of leftOut) {
    const help = label === "@std/streams"
      ? "Deno does not have it. Run `deno cache @std/streams`, or pass --import-map"
      : "it is not installed";
    console.log(`Left out: ${label} (${help}).`);
  }
  for (const [level, name] of [["required", "Required"], ["aim", "Aim"]]) {
    const judged = results.filter((result) => holds(result, level) !== undefined);
    const missed = judged.filter((result) => !holds(result, level));
    const names = missed.map(({ row, runtime }) => `${row.name} (${runtime})`).join(", ");
    const score = `${name}: ${judged.length - missed.length} of ${judged.length} hold.`;
    if (judged.length > 0) console.log(names ? `${score} Not: ${names}.` : score);
  }
  console.log(`Took ${Math.round(seconds)} s.`);
}
