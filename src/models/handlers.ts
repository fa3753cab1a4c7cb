// What a system's handlers check beyond an endpoint's declared expression, and the facts that they go by.

import type { Filter } from '../api-spec/api-spec.js';
import type { CallParams } from '../api-spec/router.js';
import type { State } from '../engine/state/state.js';
import type { Expression } from '../expression/expression.js';

/** A guest's options that bear on permissions, each cut down to the properties that do. */
export type GuestOptions = Readonly<Record<string, string>>;

/** A VM or a container. */
export interface Guest {
  readonly type: 'qemu' | 'lxc';
  readonly options: GuestOptions;
  /** Changes that wait for a restart. */
  readonly pending?: GuestOptions;
  readonly snapshots?: Readonly<Record<string, GuestOptions>>;
}

/** Who may give a guest which tag. */
export interface TagAccess {
  readonly registered: readonly string[];
  readonly allow: 'free' | 'list' | 'existing' | 'none';
  readonly list: readonly string[];
}

/** The facts about a Proxmox host that its handlers go by. Whatever is left out counts as unknown. */
export interface Host {
  /** By id. */
  readonly guests: Readonly<Record<string, Guest>>;
  /** The zone of each vnet. */
  readonly zones?: Readonly<Record<string, string>>;
  readonly tags?: TagAccess;
}

/** One call, as its handler sees it. */
export interface Question {
  readonly state: State;
  readonly subject: string;
  /** As `nameOf` gives it. */
  readonly endpoint: string;
  readonly params: CallParams;
  readonly host: Host;
}

/** Something that a handler asks for. */
export interface Demand {
  /** The parameter or setting that it is asked for. */
  readonly because: string;
  /** Where a fact is missing, this passes if the call could. */
  readonly check: Expression;
  /** In that case, the likeliest of its alternatives, which is the one to grant. */
  readonly likeliest?: Expression;
}

/** Something in a call that only a superuser in person may do. */
export interface Reservation {
  readonly because: string;
  /** The way round, if there is one. */
  readonly instead?: string;
}

/** All that a handler will ask of one call. */
export interface Ruling {
  readonly demands: readonly Demand[];
  readonly reserved: readonly Reservation[];
  /** What cannot be decided, each with what would settle it. */
  readonly unknown: readonly string[];
  /** A pool that the call names and the config lacks. That refuses everyone. */
  readonly absentPool?: string;
  /** A parameter that the handler cannot take, and why. */
  readonly malformed?: string;
  /** In place of the endpoint's own. */
  readonly filters?: readonly Filter[];
  /** Whether this is all that the handler asks, so that the endpoint's description adds nothing. */
  readonly isWhole: boolean;
  /** Whether a check that the spec declares is only a stand-in for these demands. */
  readonly replacesCheck?: boolean;
}
