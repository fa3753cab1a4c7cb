// Resources, and the patterns of policies, as engine paths.

import { RE2JS } from 're2js';
import { PermtreeError } from '../../base/errors.js';
import { fitsWildcard } from '../../base/glob.js';
import { printable, quote } from '../../base/quote.js';
import { isSegment, type Policy, segmentsOf } from '../../core/index.js';
import type { Vm } from './world.js';

/** The patterns of one of the engine's policies. */
export type Paths = Policy['paths'];

/** One of a policy's `resources`, other than `*`. */
interface ResourcePattern {
  readonly type: 'vm' | 'host';
  readonly matches: (name: string) => boolean;
  /** The paths of all VMs with a matching name, present or to be created. */
  readonly vmPaths: Paths[number];
}

/** The hosts and VMs that exist, by name. */
export interface Inventory {
  readonly hosts: { has(name: string): boolean; keys(): Iterable<string> };
  readonly vms: { get(name: string): Vm | undefined; keys(): Iterable<string> };
}

/** Stands for whatever is not in the world. No entry and no allow reaches it. */
export const NOWHERE = '/unknown';

const LONGEST_REGEX = 256;

/** The path of a host. */
export function hostPath(host: string): string {
  return `/hosts/${host}`;
}

/** The path of a VM that exists. `join` makes a flat string, which a check reads fastest. */
export function vmPath({ host, name }: Vm): string {
  return [hostPath(host), 'vms', name].join('/');
}

/** The parent of the VMs that are to be created on `host`. */
export function creationPath(host: string): string {
  return `${hostPath(host)}/new`;
}

/** The path of `host:NAME`, `vm:NAME` or `vm:HOST/NAME`, or `NOWHERE`. No name can add a segment to the path. */
export function resourcePath({ hosts, vms }: Inventory, resource: string): string {
  const isVm = typeof resource === 'string' && resource.startsWith('vm:');
  if (!isVm && !(typeof resource === 'string' && resource.startsWith('host:'))) {
    const expected = "expected 'vm:NAME', 'host:NAME' or 'vm:HOST/NAME'";
    throw new PermtreeError('invalid-argument', `invalid resource ${quote(resource)}: ${expected}`);
  }
  const name = resource.slice(resource.indexOf(':') + 1);
  if (!isVm) return hosts.has(name) ? hostPath(name) : NOWHERE;
  const vm = vms.get(name);
  if (vm) return vmPath(vm);
  const [, host = '', planned = ''] = /^([^/]*)\/(.*)$/s.exec(name) ?? [];
  return hosts.has(host) && isSegment(planned) ? `${creationPath(host)}/${planned}` : NOWHERE;
}

/** The resource at the normal `path`, if there is one. */
export function findResource(inventory: Inventory, path: string): string | undefined {
  const [, host, kind, name] = segmentsOf(path);
  const resource = kind === undefined ? `host:${host}` : kind === 'vms' ? `vm:${name}` : `vm:${host}/${name}`;
  return path !== NOWHERE && resourcePath(inventory, resource) === path ? resource : undefined;
}

/** The VM at the normal `path`, if there is one. */
export function findVm({ vms }: Inventory, path: string): Vm | undefined {
  const vm = vms.get(path.slice(path.lastIndexOf('/') + 1));
  return vm && vmPath(vm) === path ? vm : undefined;
}

/** Reads `vm:` or `host:` and then a glob or a `/regular expression/`. */
export function parseResourcePattern(source: string): ResourcePattern {
  const [, type, name = ''] = /^(vm|host):(.+)$/s.exec(source) ?? [];
  if (type !== 'vm' && type !== 'host') throw invalid(source, "expected '*', 'vm:PATTERN' or 'host:PATTERN'");
  if (/^\/.+\/$/s.test(name)) return { type, ...parseRegex(source, name.slice(1, -1)) };
  // Read as a glob, `prod-.*` would quietly miss what its author means.
  if (!isSegment(name.replaceAll('*', 'x')) || name.includes('.*')) {
    throw invalid(source, `it is no name or glob; a regular expression goes between slashes, as in '${type}:/db-.*/'`);
  }
  const glob = name.replace(/\*+/g, '*');
  return { type, matches: (each) => fitsWildcard(glob, each), vmPaths: `/hosts/*/*/${glob}` };
}

function parseRegex(source: string, written: string): Omit<ResourcePattern, 'type'> {
  if (written.length > LONGEST_REGEX) throw invalid(source, `it is longer than ${LONGEST_REGEX} characters`);
  const body = written.replace(/^\^/, '');
  // The expression becomes the end of one for the path, where a start anchor could never match.
  const tokens = body.match(/\\Q.*?(?:\\E|$)|\\[pP]\{[^}]*\}|\\.|\[\^?\]?(?:\[:\^?\w+:\]|\\.|[^\]\\])*\]?|./gs) ?? [];
  if (tokens.some((token) => token === '^' || token === '\\A')) {
    throw invalid(source, 'the whole name is matched, so leave out the anchors');
  }
  const regex = `/hosts/[^/]+/[^/]+/(?:${body})`;
  try {
    // By itself first, so that a stray bracket cannot close the group around it.
    const ofName = RE2JS.compile(body);
    RE2JS.compile(regex);
    return { matches: (name) => ofName.matches(name), vmPaths: { regex } };
  } catch (error) {
    throw invalid(source, printable((error as Error).message));
  }
}

function invalid(source: string, problem: string): PermtreeError {
  return new PermtreeError('invalid-policy', `invalid resource ${quote(source)}: ${problem}`);
}
