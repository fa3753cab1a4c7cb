import { toggle } from '../../base/multimap.js';

/** The owner of some clocks. They report to it, so that a check need not look at each. */
export interface ClockOwner {
  /** How many of its clocks have a deadline and are not held. */
  runningClocks: number;
  /** Called whenever a deadline may have been passed. */
  beginEpoch(): void;
}

/**
 * The moment for which the kernel's role sets, or its directory, are filled. Code whose answer depends on a deadline calls
 * `tick`, which costs one comparison until a deadline is passed. So an entry or a caller expires with no write and no
 * timer, and comes back if the system's time is set back.
 */
export class Clock<T> {
  /** In Unix seconds. */
  now = 0;

  readonly #byDeadline = new Map<number, Set<T>>();
  readonly #owner: ClockOwner;
  readonly #refresh: (item: T) => void;
  /** No deadline lies between these two. */
  #from = Number.NEGATIVE_INFINITY;
  #until = Number.POSITIVE_INFINITY;
  #isHeld = false;
  #isRunning = false;

  /** `refresh` is called for an item when the clock passes its deadline, in either direction. */
  constructor(owner: ClockOwner, refresh: (item: T) => void) {
    this.#owner = owner;
    this.#refresh = refresh;
  }

  get hasDeadlines(): boolean {
    return this.#byDeadline.size > 0;
  }

  tick(): void {
    if (this.#isRunning) this.#moveTo(Date.now() / 1000);
  }

  /** `tick`, with a time that has been read already. */
  tickTo(time: number): void {
    if (this.#isRunning) this.#moveTo(time);
  }

  /** What `read` finds with the clock held at `time`. */
  at<R>(time: number, read: () => R): R {
    const [before, wasHeld] = [this.now, this.#isHeld];
    this.#hold(true);
    this.#moveTo(time);
    try {
      return read();
    } finally {
      this.#hold(wasHeld);
      this.#moveTo(wasHeld ? before : Date.now() / 1000);
    }
  }

  /** What `read` finds with the clock held where it is, so that no entry expires half way. */
  still<R>(read: () => R): R {
    return this.#isHeld ? read() : this.at(Date.now() / 1000, read);
  }

  /** Adds or removes a deadline of `item`. */
  watch(deadline: number, item: T, present: boolean): void {
    toggle(this.#byDeadline, deadline, item, present);
    this.#narrowWindow(deadline);
    this.#hold(this.#isHeld);
  }

  #hold(isHeld: boolean): void {
    const isRunning = !isHeld && this.hasDeadlines;
    this.#owner.runningClocks += Number(isRunning) - Number(this.#isRunning);
    this.#isHeld = isHeld;
    this.#isRunning = isRunning;
  }

  #moveTo(time: number): void {
    const before = this.now;
    this.now = time;
    if (time >= this.#from && time < this.#until) return;
    this.#owner.beginEpoch();
    [this.#from, this.#until] = [Number.NEGATIVE_INFINITY, Number.POSITIVE_INFINITY];
    for (const [deadline, items] of this.#byDeadline) {
      this.#narrowWindow(deadline);
      if (deadline <= before !== deadline <= time) for (const item of items) this.#refresh(item);
    }
  }

  #narrowWindow(deadline: number): void {
    if (deadline <= this.now) this.#from = Math.max(this.#from, deadline);
    else this.#until = Math.min(this.#until, deadline);
  }
}
