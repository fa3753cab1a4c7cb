import { LRUCache } from 'lru-cache';
import { parseAddress } from '../../../core/index.js';

const WINDOW = 5 * 60_000;

/** Failures in one window. The pair's limit is the lowest, so that a stranger at one address cannot lock a user out. */
const MOST = { pair: 10, user: 20, address: 30 } as const;
type Kind = keyof typeof MOST;

/**
 * Counts failed sign-ins, in this process. A name that does not exist is counted like one that does.
 *
 * `@fastify/rate-limit` counts requests by one key, and this counts failures by three. `rate-limiter-flexible` could, but
 * in memory it keeps a timer for each key and has no bound on their number, and here a stranger chooses the keys.
 */
export class Throttle {
  /** Each failure costs a password hash, so far fewer than `max` fit into a window. */
  readonly #failures = new LRUCache<string, { count: number; until: number }>({ max: 100_000 });
  /** The pairs that have signed in. Strangers' failures elsewhere do not lock a user out of such an address. */
  readonly #trusted = new LRUCache<string, true>({ max: 100_000 });

  /** Seconds until `user` may try again from `address`; 0 for now. */
  delay(user: string, address: string): number {
    const isTrusted = this.#trusted.has(pairOf(user, address));
    const delays = keysOf(user, address).map(([kind, key]) => {
      if (kind === 'user' && isTrusted) return 0;
      const { count = 0, until = 0 } = this.#failures.get(key) ?? {};
      return count >= MOST[kind] ? Math.ceil((until - Date.now()) / 1000) : 0;
    });
    return Math.max(0, ...delays);
  }

  succeed(user: string, address: string): void {
    this.#trusted.set(pairOf(user, address), true);
  }

  fail(user: string, address: string): void {
    for (const [, key] of keysOf(user, address)) {
      const current = this.#failures.get(key);
      if (current && current.until > Date.now()) current.count++;
      else this.#failures.set(key, { count: 1, until: Date.now() + WINDOW });
    }
  }
}

function keysOf(user: string, address: string): [Kind, string][] {
  return [
    ['pair', pairOf(user, address)],
    ['user', `user ${user}`],
    ['address', `address ${networkOf(address)}`],
  ];
}

function pairOf(user: string, address: string): string {
  return `pair ${networkOf(address)} ${user}`;
}

/** One host may have a whole IPv6 /64. */
function networkOf(text: string): string {
  return parseAddress(text)?.toByteArray().slice(0, 8).join('.') ?? '';
}
