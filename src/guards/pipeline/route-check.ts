// What a route declares, and the errors of a route that declares it wrongly.

import { PermtreeError } from '../../base/errors.js';
import { printable, quote } from '../../base/quote.js';
import type { Permissions, Requirement } from '../../core/index.js';
import type { RouteParameter } from './parameters.js';

/** Who may call a route, and the parameters by which that is decided. */
export interface RouteCheck {
  readonly permissions: Permissions;
  readonly requirement: Requirement;
  readonly parameters: readonly RouteParameter[];
  /** The check's only parameter, if the requirement has a shortcut and the route takes that parameter from its path alone. */
  readonly shortcutParameter: string | undefined;
}

/** What is wrong with a route. */
export interface RouteFault {
  readonly method: string;
  readonly url: string;
  readonly message: string;
}

/** `requirement` is the parsed form of `permissions`, and `parameters` are all that it reads. */
export function createRouteCheck(
  permissions: Permissions,
  requirement: Requirement,
  parameters: readonly RouteParameter[],
): RouteCheck {
  const shortcutParameter = requirement.shortcut && parameters.find(isInPathOnly)?.name;
  return { permissions, requirement, parameters, shortcutParameter };
}

/** Whether the route takes the parameter from its path, and from nowhere else. */
export function isInPathOnly({ sources }: RouteParameter): boolean {
  return sources.length === 1 && sources[0] === 'params';
}

/** The error for a route whose declaration cannot be used. */
export function invalidRoute(message: string): PermtreeError {
  return new PermtreeError('invalid-route', message);
}

/** The message for a check that uses an optional parameter of the path. */
export function describeOptionalInPath(name: string): string {
  return `its check uses ${quote(name)}, which its URL may leave out`;
}

/** In Proxmox's own list `user` wins over a check. On a route, the pair is a mistake that would open the route. */
export function requireUnambiguous({ user, check }: Permissions): void {
  if (user === undefined || check === undefined) return;
  throw invalidRoute(`it has both a check and user: ${quote(user)}, which would override the check`);
}

/** Throws one error that names every route at fault. A HEAD route is not named if its GET route is. */
export function requireNoFaults(faults: readonly RouteFault[]): void {
  const lines = new Set(faults.map(({ method, url, message }) => `${method} ${printable(url)}: ${message}`));
  const shown = [...lines].filter((line) => !(line.startsWith('HEAD ') && lines.has(line.replace('HEAD', 'GET'))));
  if (shown.length > 0) throw invalidRoute(shown.join('\n'));
}
