// Wildcards and globs. Neither backtracks without bound, whatever the pattern.

/** Whether `text` fits `pattern`, in which `*` stands for any text. */
export function fitsWildcard(pattern: string, text: string): boolean {
  return fits(pattern, text, '*', (a, b) => a === b);
}

/** Whether a path fits a glob, in which `**` stands for any number of segments. Both are given as segments. */
export function fitsGlob(glob: readonly string[], path: readonly string[]): boolean {
  return fits(glob, path, '**', fitsWildcard);
}

/** On a mismatch, only the last `star` takes one more item. No earlier one could do better. */
function fits(
  pattern: ArrayLike<string>,
  items: ArrayLike<string>,
  star: string,
  same: (part: string, item: string) => boolean,
): boolean {
  let part = 0;
  let lastStar = -1;
  let taken = 0;
  for (let item = 0; item < items.length; ) {
    const wanted = pattern[part];
    if (wanted === star) {
      lastStar = part++;
      taken = item;
    } else if (wanted !== undefined && same(wanted, items[item] as string)) {
      part++;
      item++;
    } else if (lastStar >= 0) {
      part = lastStar + 1;
      item = ++taken;
    } else {
      return false;
    }
  }
  while (pattern[part] === star) part++;
  return part === pattern.length;
}
