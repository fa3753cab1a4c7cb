import { LRUCache } from 'lru-cache';
import { parseAddress } from '../../../core/index.js';

const WINDOW_MS = 5 * 60_000;

/** Per window. The limit for a user and address is the lowest, so that one address cannot lock a user out. */
const MAX_FAILURES = { pair: 10, user: 20, address: 30 } as const;
type Counter = keyof typeof MAX_FAILURES;

/**
 * Counts failed sign-ins, in this process. A name that does not exist is counted like one that does.
 *
 * `@fastify/rate-limit` counts requests by one key, and this counts failures by three. `rate-limiter-flexible` could, but
 * in memory it keeps a timer for each key and has no bound on their number, and here a stranger chooses the keys.
 */
export class Throttle {
  /** Each failure costs a password hash, so far fewer than `max` fit into a window. */
  readonly #failures = new LRUCache<string, { count: number; until: number }>({ max: 100_000 });
  /** The users and addresses that have signed in. Failures from elsewhere do not lock a user out of such an address. */
  readonly #trusted = new LRUCache<string, true>({ max: 100_000 });

  /** Seconds until `user` may try again from `address`; 0 for now. */
  delay(user: string, address: string): number {
    const isTrusted = this.#trusted.has(pairKey(user, address));
    const delays = counterKeys(user, address).map(([counter, key]) => {
      if (counter === 'user' && isTrusted) return 0;
      const { count = 0, until = 0 } = this.#failures.get(key) ?? {};
      return count >= MAX_FAILURES[counter] ? Math.ceil((until - Date.now()) / 1000) : 0;
    });
    return Math.max(0, ...delays);
  }

  succeed(user: string, address: string): void {
    this.#trusted.set(pairKey(user, address), true);
  }

  fail(user: string, address: string): void {
    for (const [, key] of counterKeys(user, address)) {
      const current = this.#failures.get(key);
      if (current && current.until > Date.now()) current.count++;
      else this.#failures.set(key, { count: 1, until: Date.now() + WINDOW_MS });
    }
  }
}

function counterKeys(user: string, address: string): [Counter, string][] {
  return [
    ['pair', pairKey(user, address)],
    ['user', `user ${user}`],
    ['address', `address ${networkKey(address)}`],
  ];
}

function pairKey(user: string, address: string): string {
  return `pair ${networkKey(address)} ${user}`;
}

/** One host may have a whole IPv6 /64. */
function networkKey(text: string): string {
  return parseAddress(text)?.toByteArray().slice(0, 8).join('.') ?? '';
}
