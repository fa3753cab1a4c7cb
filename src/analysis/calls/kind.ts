import type { Endpoint } from '../../api-spec/api-spec.js';
import type { CallParams } from '../../api-spec/router.js';
import type { Requirement } from '../../expression/parse.js';
import type { Gates } from './gates.js';

/** Calls that are decided alike: one endpoint, the same demands, and the same values of the parameters that checks read. */
export interface Kind {
  readonly endpoint: Endpoint;
  readonly gates: Gates;
  /** The declared check and the handler's, as one. */
  readonly requirement: Requirement;
  readonly params: CallParams;
  /** For the objects that earlier calls made in a pool: that pool's path, by theirs. */
  readonly homes?: ReadonlyMap<string, string>;
  /** The paths that it asks about of objects that earlier calls destroyed, and their entries with them. */
  readonly lost: readonly string[];
  count: number;
}
