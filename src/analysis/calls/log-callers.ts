// Attributes the calls of an access log to callers. A refused upload is logged without a user, so it is attributed to
// the user of its address, if that address has only one.

import { PermtreeError } from '../../base/errors.js';
import { sorted } from '../../base/order.js';
import { quote } from '../../base/quote.js';
import type { LoggedCall } from './lines.js';

/** These two limits bound the memory that a log can take. */
const MAX_CALLERS = 200;
const MAX_ANONYMOUS_CALLS = 10_000;
const ANONYMOUS = '-';

/** Identical calls without a user, from one address. */
interface AnonymousCall {
  readonly call: LoggedCall;
  count: number;
}

/** The callers that a log has shown so far. */
export class LogCallers {
  readonly #wanted: string | undefined;
  readonly #all = new Set<string>();
  readonly #byAddress = new Map<string, Set<string>>();
  readonly #anonymous = new Map<string, AnonymousCall>();
  /** How many anonymous calls did not fit within `MAX_ANONYMOUS_CALLS`. */
  overflow = 0;

  /** Without `wanted`, the log may have one caller only. */
  constructor(wanted: string | undefined) {
    this.#wanted = wanted;
  }

  /** Records the caller, and returns whether it is the wanted one. An anonymous 403 is kept for `anonymousCalls`. */
  accept(call: LoggedCall): boolean {
    const { subject = ANONYMOUS, address = '' } = call;
    if (subject === ANONYMOUS) {
      if (call.status === 403) this.#keepAnonymous(call);
      return false;
    }
    if (this.#all.size < MAX_CALLERS) this.#all.add(subject);
    // Two callers already make an address ambiguous, so only the wanted caller is added after that.
    const here = this.#byAddress.get(address) ?? new Set();
    if (!here.has(subject) && (here.size < 2 || subject === this.#wanted))
      this.#byAddress.set(copyString(address), here.add(copyString(subject)));
    return subject === (this.#wanted ?? subject);
  }

  /** The refused calls without a user: those from the wanted caller's own address, and those that may be anyone's. */
  anonymousCalls(): { attributed: AnonymousCall[]; ambiguous: AnonymousCall[] } {
    const [attributed, ambiguous]: [AnonymousCall[], AnonymousCall[]] = [[], []];
    for (const each of this.#anonymous.values()) {
      const [first, second] = this.#byAddress.get(each.call.address ?? '') ?? [];
      if (first === undefined || second !== undefined) ambiguous.push(each);
      else if (first === (this.#wanted ?? first)) attributed.push(each);
    }
    return { attributed, ambiguous };
  }

  /** Throws if the log mixes callers and none was chosen, or if `isEmpty` because all its calls are other callers'. */
  requireOneCaller(isEmpty: boolean): void {
    const names = sorted(this.#all).map(quote).join(', ');
    if (this.#wanted === undefined && this.#all.size > 1)
      throw new PermtreeError('invalid-file', `the log has calls by ${names}; name the subject`);
    if (isEmpty && this.#all.size > 0)
      throw new PermtreeError('invalid-file', `the log has no call by ${quote(this.#wanted)}, only by ${names}`);
  }

  #keepAnonymous(call: LoggedCall): void {
    const key = JSON.stringify(call);
    const known = this.#anonymous.get(key);
    if (known) known.count++;
    else if (this.#anonymous.size < MAX_ANONYMOUS_CALLS) this.#anonymous.set(key, { call: JSON.parse(key), count: 1 });
    else this.overflow++;
  }
}

/** A copy, since a slice would keep a whole chunk of the input alive. */
function copyString(text: string): string {
  return JSON.parse(JSON.stringify(text));
}
