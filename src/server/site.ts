import type { Endpoint } from '../api-spec/api-spec.js';
import type { LiveStore } from '../store/live-store.js';
import type { Metrics } from './operations/metrics.js';
import type { ServerOptions } from './options.js';
import type { Identities } from './sign-in/identities.js';

/** What the routes of one server share. */
export interface Site {
  readonly store: LiveStore;
  readonly options: ServerOptions;
  /** All that it serves, each with its whole path. */
  readonly endpoints: readonly Endpoint[];
  readonly identities: Identities;
  readonly metrics: Metrics;
}
