/** The host's own users need its API too. */
const MOST_AT_ONCE = 4;

/** Told of each step of a long read. */
export type Report = (step: string) => void;

/** Runs `step` on a few items at a time, and starts no more once one has failed. */
export async function fewAtOnce<T, R>(
  what: string,
  items: readonly T[],
  report: Report,
  step: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  const waiting = [...items.entries()].reverse();
  let done = 0;
  const work = async (): Promise<void> => {
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      results[next[0]] = await step(next[1]).catch((error) => {
        waiting.length = 0;
        throw error;
      });
      report(`reading ${items.length} ${what}, ${Math.floor((++done / items.length) * 10) * 10}%`);
    }
  };
  await Promise.all(Array.from({ length: MOST_AT_ONCE }, work));
  return results;
}
