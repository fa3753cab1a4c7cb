// A client that escapes wrongly leaves a secret inside a path, or inside a value that a rule reads.

/** Where a path runs on into a query, an assignment, a URL or another line. */
const PATH_END = /[&;=]|%(?:25)*(?:3[BDF]|2[36]|[01][\dA-F])|(?::|%3A)(?:\/|%2F){2}/i;
/** No id, volume or tag holds an assignment, a query, an escape, JSON, a second line, a URL or `user:password@`. */
const NOT_A_NAME = /[=&?%"{\p{Cc}]|:(?:\/\/|:| |[^/:]*@)/u;
/** The parameters whose values have a narrower form. */
const FORMS: readonly (readonly [names: RegExp, form: RegExp])[] = [
  [/^(?:vmid|newid|vms|target-vmid)$/, /^[\d,; ]*$/],
  [/^(?:userid|node|pool|poolid|realm|zone|snapname)$/, /^[^\s:,;]*$/],
  [/^(?:storage|groups)$/, /^[^:]*$/],
];
/** The keys of `features` and `fleecing`, the property strings that the rules read whole. */
const WHOLE_KEYS = /^(?:nesting|keyctl|fuse|mknod|mount|force_rw_mount|enabled|storage)=/;

/** `path`, up to the first thing that does not belong in one. */
export function withoutSecret(path: string): string {
  return path.split(PATH_END, 1)[0] as string;
}

/** Whether what `scrub` keeps of `value` is more than ids, volumes and the properties that a rule reads. */
export function mayHoldSecret(name: string, value: string, scrub: (value: string) => string): boolean {
  const kept = scrub(value);
  if (kept === '') return false;
  if (FORMS.some(([names, form]) => names.test(name) && !form.test(kept))) return true;
  const items = kept.split(',');
  const isCutToKnownKeys = scrub('unknown=1') === '';
  // A property string has at most one item without a key.
  if (isCutToKnownKeys && items.filter((item) => item !== '' && !item.includes('=')).length > 1) return true;
  return items.some((item) => NOT_A_NAME.test(item.replace(isCutToKnownKeys ? /^[^=]*=/ : WHOLE_KEYS, '')));
}
