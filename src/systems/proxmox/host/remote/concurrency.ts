import pMap from 'p-map';

/** Few, because the host's own users need its API too. */
const CONCURRENCY = 4;

/** Told of each step of a long read. */
export type ReportProgress = (step: string) => void;

/** Runs `read` on a few items at a time, reports the progress, and starts no more once one has failed. */
export function readConcurrently<T, R>(
  what: string,
  items: readonly T[],
  report: ReportProgress,
  read: (item: T) => Promise<R>,
): Promise<R[]> {
  let done = 0;
  const readOne = async (item: T): Promise<R> => {
    const result = await read(item);
    report(`reading ${items.length} ${what}, ${Math.floor((++done / items.length) * 10) * 10}%`);
    return result;
  };
  return pMap(items, readOne, { concurrency: CONCURRENCY });
}
