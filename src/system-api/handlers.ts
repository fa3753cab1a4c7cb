// What a system's handlers check beyond an endpoint's declared expression, and the facts that they go by.

import type { Endpoint, Filter } from '../api-spec/api-spec.js';
import type { CallParams } from '../api-spec/router.js';
import type { EngineView, Expression, Model } from '../core/index.js';
import type { RefusalCause } from './refusal-cause.js';

/** A guest's options that affect permissions. Each keeps only the properties that do. */
export type GuestOptions = Readonly<Record<string, string>>;

/** A VM or a container. */
export interface Guest {
  readonly type: 'qemu' | 'lxc';
  readonly options: GuestOptions;
  /** Changes that wait for a restart. */
  readonly pending?: GuestOptions;
  /** Set if it may have pending changes that are not known. */
  readonly lacksPending?: true;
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
  /** Set if the config may lack a pool's members. */
  readonly lacksPools?: true;
  /** Set if the pools come from the API, which hides a member that has no guest. It lists the ids that have a guest. */
  readonly listedGuests?: readonly string[];
}

/** An endpoint, with what its handler is known to do. */
export interface KnownEndpoint extends Endpoint {
  /** What else may stop a call. A whole `Ruling` settles it. */
  readonly doubt?: string;
  /** What the handler may leave out of its reply, beside what `filters` say. */
  readonly cut?: string;
}

/** One call, as its handler sees it. */
export interface HandlerCall {
  readonly view: EngineView;
  readonly subject: string;
  /** As `nameOf` gives it. */
  readonly endpoint: string;
  readonly params: CallParams;
  /** Whether the call may have had parameters that are not known, as one from a log may. */
  readonly lacksBody?: boolean;
  /** Whether such a call was refused, perhaps because of a parameter that is not known. */
  readonly isUnexplained?: boolean;
  readonly host: Host;
  readonly pools: Pools;
}

/** The pools as the call finds them, which earlier calls may have changed. */
export interface Pools {
  has(id: string): boolean;
  /** The paths of the pools that the object at `path` is in. */
  of(path: string): readonly string[];
}

/** Something that a handler asks for. */
export interface Demand {
  /** The parameter or setting that it is asked for. */
  readonly because: string;
  /** Where a fact about the host is missing, it passes if the call could succeed for some value of that fact. */
  readonly check: Expression;
  /** Where a fact is missing: the likeliest alternative of `check`, which is the one to grant. */
  readonly likeliest?: Expression;
}

/**
 * A filter on a list in a reply. If no right to read passes it, `mildest` is its weakest alternative, and is the one to
 * grant.
 */
export interface ListRule extends Filter {
  readonly mildest?: Expression;
}

/** Something in a call that only a superuser in person may do. */
export interface Reservation {
  readonly because: string;
  /** What another caller can do instead, if anything. */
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
  /** The filters to use in place of the endpoint's own. */
  readonly filters?: readonly ListRule[];
  /** Parameters that the caller could add, and then need less. */
  readonly additions?: readonly Readonly<Record<string, string>>[];
  /** Whether this is all that the handler asks, so that the endpoint's `doubt` is settled. */
  readonly isWhole: boolean;
}

/** What a call that succeeds leaves for later ones to find. */
export interface Effect {
  /** By id. Undefined for one that is gone, or no longer known. */
  readonly guests?: Readonly<Record<string, Guest | undefined>>;
  /** By path, the paths of the pools that an object is now in. */
  readonly memberships?: Readonly<Record<string, readonly string[]>>;
  /** The path of a guest or a pool that is new. */
  readonly made?: string;
  /** The path of one that is gone, and its entries with it. */
  readonly destroyed?: string;
}

/** The guest whose settings a call depends on. */
export interface GuestRef {
  readonly id: string;
  readonly type: Guest['type'];
  readonly node: string;
  readonly snapshot?: string;
}

/** Endpoints are named as `nameOf` gives them. */
export interface Handlers {
  /** The base path of the API specs that have these endpoints. */
  readonly basePath: string;
  /** `endpoint` as the release of `model` has it. One whose handler is not known has a `doubt`. */
  describe(endpoint: Endpoint, model: Model): KnownEndpoint;
  /** Undefined if the endpoint's handler has no rule. */
  rule(question: HandlerCall): Ruling | undefined;
  effectOf(question: HandlerCall): Effect;
  /** The call's parameters, as they would be if its caller had started the task that it is about. */
  asOwnTask(params: CallParams, isOwn: (task: string, owner: string) => boolean, caller: string): CallParams;
  guestOf(endpoint: string | undefined, params: CallParams): GuestRef | undefined;
  /** Whether `name` is known to be a parameter of `endpoint`, beside those in its spec. */
  hasParameter(endpoint: string, name: string): boolean;
  /** `params` with every name, and with only that part of each value which a check or a rule reads. */
  scrub(endpoint: string | undefined, params: CallParams): CallParams;
  /** The causes that the text of an error names. Throws if it is a refusal that names none. */
  parseError(text: string): RefusalCause[];
  relevantOptions(type: Guest['type'], options: Iterable<readonly [string, string]>): GuestOptions;
}
