// Notes what each guest was before the run changed it.

import type { IncomingHttpHeaders } from 'node:http';
import { quote } from '../../../base/quote.js';
import type { Guest, GuestRef } from '../../../system-api/handlers.js';
import { knownHandlers } from '../handlers/handlers.js';
import type { Call } from './call.js';
import type { GuestConfig } from './guest-config.js';
import { guestNote } from './line.js';

interface Means {
  fetch(ref: GuestRef, client: IncomingHttpHeaders): Promise<GuestConfig>;
  write(line: string): void;
  warn(message: string): void;
}

/** The parameter that names the guest which a call makes. */
const CREATED_ID_PARAMETERS = new Map([
  ['POST /nodes/{node}/qemu', 'vmid'],
  ['POST /nodes/{node}/lxc', 'vmid'],
  ['POST /nodes/{node}/qemu/{vmid}/clone', 'newid'],
  ['POST /nodes/{node}/lxc/{vmid}/clone', 'newid'],
]);

/** The guests of one run. */
export class GuestNotes {
  readonly #means: Means;
  readonly #noted = new Map<string, Guest>();
  /** Those that the run has made or worked on. Their config no longer says what they were. */
  readonly #touched = new Set<string>();
  readonly #fetching = new Map<string, Promise<void>>();

  constructor(means: Means) {
    this.#means = means;
  }

  /** Writes the notes that `call` needs and the recording lacks. The call waits for this. */
  async before(call: Call, client: IncomingHttpHeaders): Promise<void> {
    const ref = knownHandlers().guestOf(call.endpoint, call.params);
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

  /** For a call that the upstream has not refused. */
  after(call: Call): void {
    const maker = CREATED_ID_PARAMETERS.get(call.endpoint ?? '');
    const made = maker && call.params[maker];
    if (typeof made === 'string') this.#touched.add(made);
    const ref = call.method === 'GET' ? undefined : knownHandlers().guestOf(call.endpoint, call.params);
    if (ref) this.#touched.add(ref.id);
  }

  /** Calls that arrive meanwhile wait for the same fetch. */
  #note(ref: GuestRef, client: IncomingHttpHeaders, guestWith: (config: GuestConfig) => Guest): Promise<void> {
    const { id, snapshot } = ref;
    const what = snapshot === undefined ? `guest ${id}` : `snapshot ${quote(snapshot)} of guest ${id}`;
    const fetching =
      this.#fetching.get(what) ??
      this.#means
        .fetch(ref, client)
        .then(guestWith)
        .then(
          (guest) => {
            this.#noted.set(id, guest);
            this.#means.write(guestNote(id, guest));
          },
          ({ message }: Error) =>
            this.#means.warn(`cannot read the config of ${what}: ${message}; the recording does not say what it has`),
        )
        .finally(() => this.#fetching.delete(what));
    this.#fetching.set(what, fetching);
    return fetching;
  }
}
