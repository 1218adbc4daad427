/** The first index in `[low, high)` for which `test` is true, or `high`. False ones come first. */
export function firstTrue(low: number, high: number, test: (index: number) => boolean): number {
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(middle)) high = middle;
    else low = middle + 1;
  }
  return low;
}
