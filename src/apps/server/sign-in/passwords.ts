import { Queue } from '../../../base/queue.js';
import { isActive } from '../../../core/index.js';
import { StaleError } from '../../../guards/pipeline/request-error.js';
import { matchesPassword } from '../../../store/credentials.js';
import type { LiveStore } from '../../../store/live-store.js';
import { HttpError } from '../http-error.js';
import { Throttle } from './throttle.js';
import { verifyTicket } from './tickets.js';

const MAX_WAITING = 100;

/** Checks passwords one at a time, so that a burst of guesses can neither outrun the throttle nor starve decisions. */
export class PasswordChecker {
  readonly #store: LiveStore;
  readonly #throttle = new Throttle();
  readonly #queue = new Queue();
  #waiting = 0;

  constructor(store: LiveStore) {
    this.#store = store;
  }

  /** Whether `user` may sign in with `password`, which may be a valid ticket of theirs. */
  async maySignIn(user: string, password: string, address: string): Promise<boolean> {
    if (this.#store.stale) throw new StaleError();
    if (verifyTicket(this.#store.replica, password) === user) return this.#isActive(user);
    return this.verify(user, password, address);
  }

  /** An unknown or disabled user, no password and a wrong password all fail alike, and take the same time. */
  async verify(user: string, password: string, address: string): Promise<boolean> {
    this.#requireUnthrottled(user, address);
    if (this.#waiting >= MAX_WAITING) throw new HttpError(429, 'too many sign-ins at once', 5);
    this.#waiting++;
    try {
      return await this.#queue.run(() => this.#compare(user, password, address));
    } finally {
      this.#waiting--;
    }
  }

  async #compare(user: string, password: string, address: string): Promise<boolean> {
    this.#requireUnthrottled(user, address);
    const { replica } = this.#store;
    const hash = replica.view.users.has(user) ? replica.hashes.get(user) : undefined;
    const matches = await matchesPassword(password, hash);
    // The password may have been changed while it was compared.
    const isAdmitted = matches && replica.hashes.get(user) === hash && this.#isActive(user);
    if (isAdmitted) this.#throttle.succeed(user, address);
    else this.#throttle.fail(user, address);
    return isAdmitted;
  }

  #isActive(user: string): boolean {
    return isActive(this.#store.replica.view, user);
  }

  #requireUnthrottled(user: string, address: string): void {
    const delay = this.#throttle.delay(user, address);
    if (delay > 0) throw new HttpError(429, `too many failed sign-ins; try again in ${delay} seconds`, delay);
  }
}
