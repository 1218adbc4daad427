// The Required and Aim figures of a row, and whether a result meets them.

/** A row's `"required"` or `"aim"` figure on a runtime, if it has one. */
export const targetOf = (row, level, runtime) => row[level]?.[runtime] ?? row[level];

/** A target, as "≥ 3×". */
export const printTarget = ({ scale }, target) =>
  `${scale.higherIsBetter ? "≥" : "≤"} ${scale.print(target)}`;

/** Whether a result meets a level. Undefined where there is no target or no figure. */
export function holds({ row, runtime, figure }, level) {
  const target = targetOf(row, level, runtime);
  if (target === undefined || figure === undefined) return undefined;
  return row.scale.higherIsBetter ? figure >= target : figure <= target;
}
