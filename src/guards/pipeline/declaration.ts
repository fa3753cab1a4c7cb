// What a route declares, and the errors of one that does it wrong.

import { PermtreeError } from '../../base/errors.js';
import { printable, quote } from '../../base/quote.js';
import type { Permissions, Requirement } from '../../core/index.js';
import type { Wanted } from './parameters.js';

/** Who may make a call, and the parameters by which that is decided. */
export interface Rule {
  readonly permissions: Permissions;
  readonly requirement: Requirement;
  readonly wanted: readonly Wanted[];
}

/** What is wrong with a route. */
export interface Fault {
  readonly method: string;
  readonly url: string;
  readonly message: string;
}

export function invalidRoute(message: string): PermtreeError {
  return new PermtreeError('invalid-route', message);
}

export function omissibleProblem(name: string): string {
  return `its check uses ${quote(name)}, which its URL may leave out`;
}

/** In Proxmox's own list `user` wins over a check. Written on a route, the pair is a mistake that opens it. */
export function unambiguous(permissions: Permissions): Permissions {
  const { user, check } = permissions;
  if (user === undefined || check === undefined) return permissions;
  throw invalidRoute(`it has both a check and user: ${quote(user)}, which would override the check`);
}

/** Throws one error that names every route at fault. A HEAD route is not named if its GET route is. */
export function requireNoFault(faults: readonly Fault[]): void {
  const lines = new Set(faults.map(({ method, url, message }) => `${method} ${printable(url)}: ${message}`));
  const told = [...lines].filter((line) => !(line.startsWith('HEAD ') && lines.has(line.replace('HEAD', 'GET'))));
  if (told.length > 0) throw invalidRoute(told.join('\n'));
}
