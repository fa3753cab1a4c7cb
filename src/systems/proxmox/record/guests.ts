// Notes what each guest was before the run changed it.

import type { IncomingHttpHeaders } from 'node:http';
import type { Origin } from '../../../base/origin.js';
import { quote } from '../../../base/quote.js';
import type { Guest, GuestRef } from '../../../system-api/handlers.js';
import { handlers } from '../handlers/handlers.js';
import type { Call } from './call.js';
import { describeFailure } from './failure.js';
import { fetchConfig, type GuestConfig } from './guest-config.js';
import { guestNote } from './line.js';

/** Where the calls go, and where their lines and warnings do. */
export interface RecorderOptions {
  readonly upstream: Origin;
  write(lines: readonly string[]): void;
  warn(message: string): void;
  /** How long a call may be held back while a guest's config is fetched. */
  readonly timeoutMs?: number;
}

/** The parameter that names the guest which a call makes. */
const CREATED_ID_PARAMETERS = new Map([
  ['POST /nodes/{node}/qemu', 'vmid'],
  ['POST /nodes/{node}/lxc', 'vmid'],
  ['POST /nodes/{node}/qemu/{vmid}/clone', 'newid'],
  ['POST /nodes/{node}/lxc/{vmid}/clone', 'newid'],
]);

/** Writes each guest's config into the recording, before the first call that depends on it. */
export class GuestNotes {
  readonly #options: RecorderOptions;
  readonly #noted = new Map<string, Guest>();
  /** The guests that this run has created or changed. Their config no longer shows what they were before it. */
  readonly #touched = new Set<string>();
  readonly #fetching = new Map<string, Promise<void>>();

  constructor(options: RecorderOptions) {
    this.#options = options;
  }

  /** Writes the notes that `call` needs and the recording lacks. The call waits for this. */
  async before(call: Call, client: IncomingHttpHeaders): Promise<void> {
    const ref = handlers.guestOf(call.endpoint, call.params);
    if (!ref) return;
    const { id, type, snapshot } = ref;
    if (!this.#noted.has(id) && !this.#touched.has(id)) {
      await this.#note({ ...ref, snapshot: undefined }, client, (config) => ({ type, ...config }));
    }
    const guest = this.#noted.get(id);
    if (!guest || snapshot === undefined || Object.hasOwn(guest.snapshots ?? {}, snapshot)) return;
    await this.#note(ref, client, ({ options }) => ({
      ...guest,
      snapshots: { ...this.#noted.get(id)?.snapshots, [snapshot]: options },
    }));
  }

  /** Marks the guest that `call` created or changed. It is for a call that the upstream has not refused. */
  after(call: Call): void {
    const maker = CREATED_ID_PARAMETERS.get(call.endpoint ?? '');
    const made = maker && call.params[maker];
    if (typeof made === 'string') this.#touched.add(made);
    const ref = call.method === 'GET' ? undefined : handlers.guestOf(call.endpoint, call.params);
    if (ref) this.#touched.add(ref.id);
  }

  /** Calls that arrive meanwhile wait for the same fetch. */
  #note(ref: GuestRef, client: IncomingHttpHeaders, guestWith: (config: GuestConfig) => Guest): Promise<void> {
    const { id, snapshot } = ref;
    const what = snapshot === undefined ? `guest ${id}` : `snapshot ${quote(snapshot)} of guest ${id}`;
    const fetchAndWrite = async (): Promise<void> => {
      const { upstream, write, warn, timeoutMs = 10_000 } = this.#options;
      const signal = AbortSignal.timeout(timeoutMs);
      const config = await fetchConfig(upstream, ref, client, signal).catch((error: Error) => {
        const cause = signal.aborted ? `no answer within ${timeoutMs / 1000} s` : describeFailure(error);
        warn(`cannot read the config of ${what}: ${cause}; the recording does not say what it has`);
      });
      if (!config) return;
      const guest = guestWith(config);
      this.#noted.set(id, guest);
      write([guestNote(id, guest)]);
    };
    const fetching = this.#fetching.get(what) ?? fetchAndWrite().finally(() => this.#fetching.delete(what));
    this.#fetching.set(what, fetching);
    return fetching;
  }
}
