// Reads over the API the facts that the handlers' checks depend on. A fact that the token cannot see for sure is left out, with a warning.

import { invalidFile } from '../../../../base/errors.js';
import { quote } from '../../../../base/quote.js';
import type { Engine } from '../../../../core/index.js';
import type { Guest, GuestOptions, Host } from '../../../../system-api/handlers.js';
import { asRow, asRows, type Row, readGuestOptions, readName, readZones } from '../rows.js';
import { readTagAccess } from '../tag-access.js';
import { type Client, ReplyError } from './client.js';
import { type ReportProgress, readConcurrently } from './concurrency.js';
import { hiddenPaths, type Requirement } from './visibility.js';

/** Gets the warnings and the progress of a read. */
export interface Listener {
  readonly warn: (warning: string) => void;
  readonly report: ReportProgress;
}

const VNETS: Requirement = { what: 'the vnets', path: '/sdn/zones', privilege: 'SDN.Audit', depth: 2 };
const OPTIONS: Requirement = { what: 'the rules for tags', path: '/', privilege: 'Sys.Audit', depth: 0 };
const GUESTS: Requirement = { what: 'some guests', path: '/vms', privilege: 'VM.Audit', depth: 1 };

/** From this status on, the host says that it cannot reach a node. Proxmox's own are 595 and 596. */
const BAD_GATEWAY = 502;

/** Asks for each fact once, and only when it is wanted. */
export class RemoteFacts {
  readonly #client: Client;
  readonly #engine: Engine;
  readonly #listener: Listener;
  readonly #guests = new Map<Row, Promise<Guest | undefined>>();
  /** The nodes that did not answer. Each further request to one would take as long as the first. */
  readonly #downNodes = new Set<unknown>();
  #settings?: Promise<Omit<Host, 'guests'>>;
  #resources?: Promise<Row[] | undefined>;

  constructor(client: Client, engine: Engine, listener: Listener) {
    this.#client = client;
    this.#engine = engine;
    this.#listener = listener;
  }

  /** The host's facts, with the guests that have these ids, or with all. */
  async host(ids?: readonly string[]): Promise<Host> {
    this.#settings ??= this.#readSettings();
    const settings = await this.#settings;
    const wanted = ids && settings.tags?.allow !== 'existing' ? new Set(ids) : undefined;
    if (wanted?.size === 0) return { guests: {}, ...settings };
    const rows = (await this.#guestRows()).filter(({ vmid }) => !wanted || wanted.has(String(vmid)));
    if (!wanted || rows.length < wanted.size) this.#canSee(GUESTS);
    const guests = await readConcurrently('guests', rows, this.#listener.report, async (row) => {
      const reading = this.#guests.get(row) ?? this.#guestOrUnknown(row);
      this.#guests.set(row, reading);
      const guest = await reading;
      return guest ? [[String(row.vmid), guest] as const] : [];
    });
    return { guests: Object.fromEntries(guests.flat()), ...settings };
  }

  /** The ids of the guests that the host lists. */
  async guestIds(): Promise<string[]> {
    return (await this.#guestRows()).map(({ vmid }) => String(vmid));
  }

  async #guestRows(): Promise<Row[]> {
    this.#resources ??= this.#orUnknown('the guests', this.#client.get('/cluster/resources?type=vm', guestRows));
    return (await this.#resources) ?? [];
  }

  async #readSettings(): Promise<Omit<Host, 'guests'>> {
    const read = <T>(
      need: Requirement,
      path: string,
      parse: (data: unknown) => T,
    ): Promise<T | undefined> | undefined =>
      this.#canSee(need) ? this.#orUnknown(need.what, this.#client.get(path, parse)) : undefined;
    const zones = await read(VNETS, '/cluster/sdn/vnets', (data) => readZones(asRows(data)));
    const tags = await read(OPTIONS, '/cluster/options', (data) => readTagAccess(asRow(data)));
    return { ...(zones && { zones }), ...(tags && { tags }) };
  }

  async #guestOrUnknown(row: Row): Promise<Guest | undefined> {
    if (!this.#downNodes.has(row.node))
      return this.#orUnknown(`the options of guest ${row.vmid}`, this.#readGuest(row), row);
    this.#listener.warn(`node ${row.node} does not answer; its other guests count as unknown`);
    return undefined;
  }

  async #readGuest(row: Row): Promise<Guest> {
    const type = row.type === 'lxc' ? 'lxc' : 'qemu';
    const path = `/nodes/${encodeURIComponent(String(row.node))}/${type}/${row.vmid}`;
    const read = (rest: string): Promise<GuestOptions> =>
      this.#client.get(path + rest, (data) => readGuestOptions(asRow(data), type));
    const options = await read('/config?current=1');
    // Without `current`, the pending changes are applied.
    const pending = Object.entries(await read('/config')).filter(([option, value]) => options[option] !== value);
    const readSnapshots = async (): Promise<[string, GuestOptions][]> => {
      const names = await this.#client.get(`${path}/snapshot`, (data) =>
        asRows(data).map((each) => readName(each, 'name')),
      );
      const snapshots: [string, GuestOptions][] = [];
      for (const name of names.filter((each) => each !== 'current')) {
        snapshots.push([name, await read(`/snapshot/${encodeURIComponent(name)}/config`)]);
      }
      return snapshots;
    };
    const snapshots = (await this.#orUnknown(`the snapshots of guest ${row.vmid}`, readSnapshots(), row)) ?? [];
    return {
      type,
      options,
      ...(pending.length > 0 && { pending: Object.fromEntries(pending) }),
      ...(snapshots.length > 0 && { snapshots: Object.fromEntries(snapshots) }),
    };
  }

  #canSee(need: Requirement): boolean {
    const { reader } = this.#client;
    const [hidden] = hiddenPaths(this.#engine, reader, need);
    const where = `${need.depth > 0 ? 'on or below' : 'on'} ${hidden}`;
    if (hidden !== undefined)
      this.#listener.warn(`${reader} lacks ${need.privilege} ${where}; ${need.what} count as unknown`);
    return hidden === undefined;
  }

  /** Turns an error reply into a warning: a node may be down, or the server may lack the call. A failed connection throws. */
  async #orUnknown<T>(what: string, reading: Promise<T>, guest?: Row): Promise<T | undefined> {
    try {
      return await reading;
    } catch (error) {
      if (!(error instanceof ReplyError)) throw error;
      if (guest && error.status >= BAD_GATEWAY) this.#downNodes.add(guest.node);
      this.#listener.warn(`${error.message}; ${what} count as unknown`);
      return undefined;
    }
  }
}

function guestRows(data: unknown): Row[] {
  const rows = asRows(data).filter(({ type }) => type === 'qemu' || type === 'lxc');
  const seen = new Set<string>();
  for (const row of rows) {
    const id = readName(row, 'vmid');
    if (!/^\d+$/.test(id) || seen.has(id) || !/^\w[\w.-]*$/.test(readName(row, 'node'))) {
      throw invalidFile(`guest ${quote(id)} is listed twice, or has a wrong id or node`);
    }
    seen.add(id);
  }
  return rows;
}
