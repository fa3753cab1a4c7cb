import type { Call } from './call.js';
import type { Check } from './checks.js';

/** All that one handler checks, beyond what it declares. */
export interface Rule {
  /** The parameters whose values it reads, beside a guest's options. */
  readonly reads: string;
  /** For a handler that takes a guest's options: the parameters that are none. */
  readonly nonOptions?: readonly string[];
  /** Whether it goes by the settings of the guest in its path. */
  readonly readsGuest?: true;
  checks(call: Call): readonly Check[];
}

/** By endpoint. */
export type Rules = Readonly<Record<string, Rule>>;

export const VM = '/nodes/{node}/qemu/{vmid}';
export const CONTAINER = '/nodes/{node}/lxc/{vmid}';
