/** After a failure, the least time before the next poll, in milliseconds. */
const PAUSE_AFTER_FAILURE = 250;

interface FollowerOptions {
  /** Brings the store up to date, or throws. */
  readonly poll: () => Promise<void>;
  readonly interval: number;
  readonly maxStaleness: number;
  /** Called when polling starts to fail, or fails for another reason. */
  readonly onError: ((error: Error) => void) | undefined;
}

/** Polls for other processes' commits, on a timer and when woken, and knows when a poll last succeeded. */
export class Follower {
  readonly #options: FollowerOptions;
  #confirmedAt = Number.NEGATIVE_INFINITY;
  #timer: NodeJS.Timeout | undefined;
  #polling: Promise<void> | undefined;
  #woken = false;
  #running = false;
  #failure: string | undefined;

  constructor(options: FollowerOptions) {
    this.#options = options;
  }

  get stale(): boolean {
    return !this.#running || performance.now() - this.#confirmedAt > this.#options.maxStaleness;
  }

  /** Records that the store had every commit that was made before `time`. */
  confirm(time: number): void {
    this.#confirmedAt = Math.max(this.#confirmedAt, time);
  }

  /** Resolves after the first poll. */
  async start(): Promise<void> {
    this.#running = true;
    this.wake();
    await this.#polling;
  }

  /** Polls now. A poll that is already running may miss the new commit, so another follows it. */
  wake(): void {
    if (!this.#running) return;
    this.#woken = true;
    this.#polling ??= this.#poll();
  }

  async stop(): Promise<void> {
    this.#running = false;
    clearTimeout(this.#timer);
    await this.#polling;
  }

  async #poll(): Promise<void> {
    const { poll, interval, onError } = this.#options;
    clearTimeout(this.#timer);
    this.#woken = false;
    const start = performance.now();
    let pause: number;
    try {
      await poll();
      this.confirm(start);
      this.#failure = undefined;
      pause = start + interval - performance.now();
    } catch (error) {
      const { message } = error as Error;
      // In a microtask, so that a listener that throws cannot stop the polling.
      if (message !== this.#failure) queueMicrotask(() => onError?.(error as Error));
      this.#failure = message;
      this.#woken = false;
      pause = PAUSE_AFTER_FAILURE;
    }
    this.#polling = undefined;
    if (this.#woken) this.wake();
    else if (this.#running) this.#timer = setTimeout(() => this.wake(), Math.max(0, pause)).unref();
  }
}
