// The core's functions as other code calls them: with an `EngineView` in place of the state behind it.

import * as cell from './cell.js';
import * as apply from './changes/apply.js';
import * as required from './changes/require.js';
import * as trees from './changes/trees.js';
import * as check from './check.js';
import type { Config } from './config.js';
import * as described from './described.js';
import * as dump from './dump.js';
import { type Engine, rebindEngine, stateOf, stateWithoutRefresh } from './engine.js';
import * as explanation from './explain/explain.js';
import * as expression from './expression/authorize.js';
import * as listing from './listing.js';
import { loadState } from './load.js';
import type { Model } from './model.js';
import * as boundaries from './reach/boundaries.js';
import * as reach from './reach/outline.js';
import * as rolesHeld from './roles-held.js';
import * as rule from './rule.js';
import type { State } from './state/state.js';
import * as trace from './trace.js';
import type { EngineView } from './view.js';
import type { Wording } from './wording.js';

/** Every view is a state, so this changes only the type, and a call costs nothing more. */
function onView<Args extends unknown[], Result>(
  run: (state: State, ...args: Args) => Result,
): (view: EngineView, ...args: Args) => Result {
  return run as (view: EngineView, ...args: Args) => Result;
}

/** The view of an engine, in which entries that are due have expired. */
export const viewOf: (engine: Engine) => EngineView = stateOf;

/** Skips the expiry check. The caller must refresh expiry if the answer depends on the time. */
export const viewWithoutRefresh: (engine: Engine) => EngineView = stateWithoutRefresh;

/** A config that has no engine yet. Throws where `new Engine` would. */
export const loadConfig: (model: Model, config: Partial<Config>) => EngineView = loadState;

// Questions.
export const can = onView(check.can);
export const decide = onView(rule.decide);
export const decideAlone = onView(rule.decideAlone);
export const authorize = onView(expression.authorize);
export const authorizeAssuming = onView(expression.authorizeAssuming);
export const isAlwaysAllowed = onView(expression.isAlwaysAllowed);
export const explain = onView(explanation.explain);

// Callers.
export const withSubject = onView(described.withSubject);
export const activeCaller = onView(check.activeCaller);
export const isActive = onView(check.isActive);
export const hasPolicies = onView(check.hasPolicies);
export const policySources = onView(check.policySources);
export const subjectsOfCaller = onView(boundaries.subjectsOfCaller);
export const requireCaller = onView(required.requireCaller);
export const requireSubject = onView(required.requireSubject);

// Entries.
export const traceEntries = onView(trace.traceEntries);
export const decidingRoles = onView(rolesHeld.decidingRoles);
export const inheritedEntries = onView(cell.inheritedEntries);
export const relevantPrivileges = onView(cell.relevantPrivileges);

// Listings.
export const permissions = onView(listing.permissions);
export const permissionsOn = onView(listing.permissionsOn);
export const sharedPermissions = onView(listing.sharedPermissions);
export const grantedPrivileges = onView(listing.grantedPrivileges);
export const dumpConfig = onView(dump.dumpConfig);
export const isEmpty = onView(dump.isEmpty);

// Paths.
export const knownPaths = onView(listing.knownPaths);
export const isNamed = onView(trees.isNamed);
export const isChecked = onView(boundaries.isChecked);
export const hasChildren = onView(boundaries.hasChildren);
export const linkedTo = onView(boundaries.linkedTo);
export const policyAnchors = onView(boundaries.policyAnchors);
export const boundaryFinder = onView(boundaries.boundaryFinder);
export const outline = onView(reach.outline);

// Changes. These are the only ways to make one, and each is all or nothing.
export const applyChanges = onView(apply.applyChanges);
export const tryChanges = onView(apply.tryChanges);
export const recordChanges = onView(apply.recordChanges);
/** Runs `batch`, and undoes the changes that it has made if it throws. */
export const transact = onView((state, batch: () => void) => state.transact(batch));
/** Runs `batch` and then `observe`, and undoes the changes that `batch` has made. */
export const dryRun = onView(<T>(state: State, batch: () => void, observe: () => T) => state.dryRun(batch, observe));

/** Has explanations name subjects and paths in a system's own terms. */
export const setWording = onView((state, wording: Wording) => void Object.assign(state, { wording }));

/** Gives an engine to a store, with the config of `view`. The engine stays the same object, so nobody keeps an old one. */
export function rebind(engine: Engine, view: EngineView): void {
  rebindEngine(engine, view as State);
}
