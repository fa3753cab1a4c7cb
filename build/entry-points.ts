import manifest from '../package.json' with { type: 'json' };

/** The entry points of the library. Each has its file below `dist/` and `src/`, without an ending. */
export const ENTRY_POINTS: readonly { readonly stem: string; readonly workerd?: string }[] = Object.values(
  manifest.exports,
).flatMap((target) => {
  if (typeof target === 'string') return [];
  const stem = target.import.default.slice('./dist/'.length, -'.js'.length);
  return { stem, workerd: 'workerd' in target.import ? target.import.workerd : undefined };
});
