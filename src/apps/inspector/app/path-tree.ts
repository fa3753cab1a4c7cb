// The tree that the page shows: a system's own objects, or else the config's paths.

import { append } from '../../../base/multimap.js';
import { decodeSegment } from '../../../base/segment.js';
import { type EngineView, knownPaths, levelsOf, parentOf } from '../../../core/index.js';
import { findInstallation, type WorldObject } from '../../../system-api/installation.js';

/** A shorter name comes first, so that VM 99 is before VM 100. */
const byNumberThenName = (a: string, b: string): number =>
  (/\d$/.test(a) && /\d$/.test(b) && a.length - b.length) || (a < b ? -1 : 1);

const byText = (a: string, b: string): number => byNumberThenName(decodeSegment(a), decodeSegment(b));

/** The parents, children and labels of the tree's nodes. */
export class PathTree {
  readonly paths: ReadonlySet<string>;
  /** By path. Undefined without a world. */
  readonly objects: ReadonlyMap<string, WorldObject> | undefined;
  readonly #children = new Map<string | undefined, string[]>();
  /** The paths of the objects that share their type and name with another. */
  readonly ambiguous: ReadonlySet<string>;

  constructor(view: EngineView) {
    const listed = findInstallation(view)?.objects();
    const objects = listed && new Map(Array.from(listed, (object) => [object.path, object]));
    this.objects = objects;
    this.paths = new Set(objects?.keys() ?? ['/', ...[...knownPaths(view)].flatMap(levelsOf)]);
    for (const path of this.paths) append(this.#children, this.parentOf(path), path);
    const byLabel = new Map<string, string[]>();
    for (const { type, name, path } of objects?.values() ?? []) append(byLabel, `${type} ${name}`, path);
    this.ambiguous = new Set([...byLabel.values()].filter((paths) => paths.length > 1).flat());
    const byObject = (a: string, b: string): number => {
      const [one, other] = [objects?.get(a), objects?.get(b)] as [WorldObject, WorldObject];
      return one.type === other.type ? byNumberThenName(one.name, other.name) : one.type < other.type ? -1 : 1;
    };
    const order = objects ? byObject : view.rules.declared ? byText : byNumberThenName;
    for (const children of this.#children.values()) children.sort(order);
  }

  /** An object's name, or else the text of the last segment. */
  label(path: string): string {
    return this.objects?.get(path)?.name ?? decodeSegment(path.slice(path.lastIndexOf('/') + 1));
  }

  /** An object's type and name, and its parent if those are ambiguous. Empty for a path that is no object. */
  describe(path: string): string {
    const object = this.objects?.get(path);
    if (!object) return '';
    const parent = this.ambiguous.has(path) ? object.parent : undefined;
    return `${object.type} ${object.name}${parent === undefined ? '' : ` in ${this.label(parent)}`}`;
  }

  /** Without `path`, the roots. */
  childrenOf(path?: string): readonly string[] {
    return this.#children.get(path) ?? [];
  }

  /** A path that the tree lacks hangs below the nearest that it has. */
  parentOf(path: string): string | undefined {
    const { objects } = this;
    if (!objects) return parentOf(path);
    if (objects.has(path)) return objects.get(path)?.parent;
    return levelsOf(path).findLast((level) => objects.has(level)) ?? objects.keys().next().value;
  }

  /** From the top down to `path`. */
  levelsOf(path: string): string[] {
    const levels: string[] = [];
    for (let level: string | undefined = path; level !== undefined; level = this.parentOf(level)) levels.push(level);
    return levels.reverse();
  }
}
