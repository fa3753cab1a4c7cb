import type { Call } from './call.js';
import type { Check } from './checks.js';

/** All that one handler checks, beyond what it declares. */
export interface HandlerRule {
  /** The parameters whose values the handler reads, separated by spaces. A guest's options are not listed. */
  readonly reads: string;
  /** For a handler that takes a guest's options: its parameters that are not options. */
  readonly nonOptions?: readonly string[];
  /** Whether the checks depend on the settings of the guest in the endpoint's path. */
  readonly readsGuest?: true;
  checks(call: Call): readonly Check[];
}

/** By endpoint. */
export type HandlerRules = Readonly<Record<string, HandlerRule>>;

/** The start of the path of every endpoint for one VM. */
export const VM = '/nodes/{node}/qemu/{vmid}';
/** The start of the path of every endpoint for one container. */
export const CONTAINER = '/nodes/{node}/lxc/{vmid}';
