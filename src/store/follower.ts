/** After a failure, the least time before the next look, in milliseconds. */
const PAUSE_AFTER_FAILURE = 250;

interface Following {
  /** Brings the store up to date, or throws. */
  readonly look: () => Promise<void>;
  readonly interval: number;
  readonly maxStaleness: number;
  /** Told when looking starts to fail, or fails for another reason. */
  readonly onError: ((error: Error) => void) | undefined;
}

/** Looks for other processes' commits, on a timer and when woken, and knows how long ago a look last succeeded. */
export class Follower {
  readonly #following: Following;
  #confirmedAt = Number.NEGATIVE_INFINITY;
  #timer: NodeJS.Timeout | undefined;
  #looking: Promise<void> | undefined;
  #woken = false;
  #running = false;
  #failure: string | undefined;

  constructor(following: Following) {
    this.#following = following;
  }

  get stale(): boolean {
    return !this.#running || performance.now() - this.#confirmedAt > this.#following.maxStaleness;
  }

  /** Notes that the store had every commit that was made before `time`. */
  confirm(time: number): void {
    this.#confirmedAt = Math.max(this.#confirmedAt, time);
  }

  /** Resolves after the first look. */
  async start(): Promise<void> {
    this.#running = true;
    this.wake();
    await this.#looking;
  }

  /** A look that is under way may be too early for the news, so one more follows it. */
  wake(): void {
    if (!this.#running) return;
    this.#woken = true;
    this.#looking ??= this.#look();
  }

  async stop(): Promise<void> {
    this.#running = false;
    clearTimeout(this.#timer);
    await this.#looking;
  }

  async #look(): Promise<void> {
    const { look, interval, onError } = this.#following;
    clearTimeout(this.#timer);
    this.#woken = false;
    const start = performance.now();
    let pause: number;
    try {
      await look();
      this.confirm(start);
      this.#failure = undefined;
      pause = start + interval - performance.now();
    } catch (error) {
      const { message } = error as Error;
      // Outside this loop, so that a listener that throws cannot end it.
      if (message !== this.#failure) queueMicrotask(() => onError?.(error as Error));
      this.#failure = message;
      this.#woken = false;
      pause = PAUSE_AFTER_FAILURE;
    }
    this.#looking = undefined;
    if (this.#woken) this.wake();
    else if (this.#running) this.#timer = setTimeout(() => this.wake(), Math.max(0, pause)).unref();
  }
}
