// Long work in steps, between which whoever drives it may pause. Calling one of these does nothing: `yield*` it, or finish it.

/** A few milliseconds of loading. Counting records, and not time, means that small work never pauses. */
export const RECORDS_IN_SLICE = 2000;

/** It yields how many records it has dealt with since it last did. */
export type Work<T = void> = Generator<number, T, void>;

/** Does `work` without a pause. */
export function runToEnd<T>(work: Work<T>): T {
  for (let step = work.next(); ; step = work.next()) if (step.done) return step.value;
}

/** Runs `step` on each of `items`. */
export function* forEachInSteps<T>(items: Iterable<T>, step: (item: T, index: number) => void): Work {
  let index = 0;
  for (const item of items) {
    step(item, index++);
    if (index % RECORDS_IN_SLICE === 0) yield RECORDS_IN_SLICE;
  }
  yield index % RECORDS_IN_SLICE;
}

/** `flatMap`, in steps. What is made counts too, since one item may make many records. */
export function* flatMapInSteps<T, U>(items: Iterable<T>, make: (item: T) => readonly U[]): Work<U[]> {
  const all: U[] = [];
  let records = 0;
  for (const item of items) {
    const made = make(item);
    for (const each of made) all.push(each);
    records += Math.max(1, made.length);
    if (records < RECORDS_IN_SLICE) continue;
    yield records;
    records = 0;
  }
  yield records;
  return all;
}
