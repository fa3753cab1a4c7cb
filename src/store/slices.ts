// Long work that lets the event loop turn, so that a server answers while its store loads.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { RECORDS_IN_SLICE, type Work } from '../base/work.js';

/** Does `work`, with a turn of the event loop after each slice. Undefined if it is no longer wanted after one. */
export async function inSlices<T>(work: Work<T>, isWanted: () => boolean): Promise<T | undefined> {
  for (let records = 0; ; ) {
    const step = work.next();
    if (step.done) return step.value;
    records += step.value;
    if (records < RECORDS_IN_SLICE) continue;
    records = 0;
    await nextTurn();
    if (!isWanted()) return undefined;
  }
}
