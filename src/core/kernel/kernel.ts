import { LIMITS } from '../../base/limits.js';
import type { KernelExports } from './exports.js';
import { BATCH_SLOTS, Instance } from './instance.js';
import type { PathTemplate } from './path-template.js';
import { IS_NORMAL, NEEDS_NORMALISING, type Reply, UNLISTED } from './reply.js';
import { heldBit, type Slot, wordOf } from './words.js';

/** The kernel's name for a subject or a role set. It is never 0. */
export type Handle = number;

/** Where a path lies in the kernel's tree, until the next change. It is 0 for a path on which checks are refused. */
export type Position = number;

/** What one role adds to a role set. */
export interface RoleBits {
  /** The held bits of each word. */
  readonly words: readonly number[];
  readonly propagates: boolean;
  readonly cancels: boolean;
}

/** What a model adds to the kernel's own reading of the paths of checks. */
export interface PathHooks {
  /** Normalises each path in the kernel's place. It returns `''` for a path that is refused. */
  readonly normalise?: (path: string) => string;
  /** Whether a normal path is refused. The kernel asks only about one with a segment like `0101` or `1e2`. */
  readonly isMisspelt?: (path: string) => boolean;
}

/** The kernel's filters keep the kinds apart, to skip more nodes. What a subject holds does not depend on its kind. */
const KINDS = ['user', 'group', 'token'] as const;

/** As in `assembly/layout.ts`. */
const BELOW = 1;

/** One kernel, with its own memory. Methods that change it take normal paths only. */
export class Kernel {
  readonly #instance: Instance;
  readonly #wasm: KernelExports;
  readonly #words: number;
  readonly #normalise: ((path: string) => string) | undefined;
  #isDirectoryOpen = true;
  /** The last node is cached: a change reads a node and then writes it, and a file has the entries of one path together. */
  #lastPath = '';
  #lastNode = 0;

  constructor(cumulative: boolean, words: number, { normalise, isMisspelt }: PathHooks = {}) {
    this.#instance = new Instance(cumulative, isMisspelt);
    this.#wasm = this.#instance.wasm;
    this.#words = words;
    this.#normalise = normalise;
    this.#wasm.trustPaths(normalise !== undefined);
  }

  get bytes(): number {
    return this.#wasm.memory.buffer.byteLength;
  }

  /**
   * Whether the caller with this `name` holds the privilege in `slot` on `path`. Both may be anything at all. For this
   * check, the caller is also in the `extra` groups that `setExtraGroup` has just been given.
   */
  checkByName(name: string, path: string, slot: Slot, extra = 0): Reply {
    const length = this.#instance.writePath(path);
    const normalise = this.#normalise;
    const reply = this.#checkWritten(name, length, slot, normalise !== undefined, extra);
    if (reply !== NEEDS_NORMALISING || !normalise) return reply;
    // Normalising a long path takes as long as the check, so the kernel remembers which of its paths are known to be normal.
    const normal = normalise(path);
    if (normal === path) return this.#checkWritten(name, length, slot, false, extra);
    return this.#checkWritten(name, this.#instance.writePath(normal), slot, false, extra) & ~IS_NORMAL;
  }

  /** `checkByName` on the path that `value` makes of a template. The model must not declare its paths. */
  checkTemplate(name: string, template: PathTemplate, value: string | number, slot: Slot): Reply {
    return this.#checkWritten(name, this.#instance.writeFilled(template, value), slot, false, 0);
  }

  isListed(name: string): boolean {
    const length = this.#instance.writeName(name);
    return length !== 0 && this.#isDirectoryOpen && this.#wasm.isListed(length) !== 0;
  }

  /** From now on no name is listed. It needs no memory, so it cannot fail. */
  closeDirectory(): void {
    this.#isDirectoryOpen = false;
  }

  /** The position of `path`, which may be anything at all. */
  locate(path: string): Position {
    const length = this.#instance.writePath(this.#normalised(path));
    return length === 0 ? 0 : this.#wasm.locate(length);
  }

  /** The position of a normal path, whose last segment may be any stand-in for those that the config does not name. */
  nearest(path: string): Position {
    // The normal form of the longest path may be a slash longer.
    const length = this.#instance.writePath(path, LIMITS.pathLength + 1);
    return length === 0 ? 0 : this.#wasm.nearest(length);
  }

  /** The position of what lies below the normal `path`, and is not named by the config. */
  below(path: string): Position {
    const length = this.#instance.writePath(path, LIMITS.pathLength - 1);
    return length === 0 ? 0 : this.#wasm.nearest(length) | BELOW;
  }

  /** One word of the privileges that both subjects have. Subject 0 has all. */
  resolve(first: Handle, second: Handle, position: Position, word: number): number {
    return this.#wasm.resolveCaller(first, second, position, word);
  }

  /** Extra groups are set in order, from index 0. Returns false past the most that can be. */
  setExtraGroup(index: number, group: Handle): boolean {
    return this.#instance.writeExtraGroup(index, group);
  }

  /** `checkByName`, for a subject that is not listed. */
  checkUnlisted(subject: Handle, path: string, slot: Slot, extra: number): Reply {
    return this.#wasm.checkUnlisted(subject, extra, this.locate(path), slot);
  }

  /** Those of `paths` on which both subjects have the privilege in `slot`. */
  select(first: Handle, second: Handle, paths: readonly string[], slot: Slot): string[] {
    const [word, bit] = [wordOf(slot), heldBit(slot)];
    const selected: string[] = [];
    this.#wasm.forgetWalks();
    for (let start = 0; start < paths.length; start += BATCH_SLOTS) {
      const count = Math.min(BATCH_SLOTS, paths.length - start);
      let mask = 0;
      for (let index = 0; index < count; index++) {
        const path = paths[start + index] as string;
        if (this.#instance.writeToBatch(index, this.#normalised(path)) !== 0) continue;
        // What the batch cannot hold, such as a long path, is checked by itself.
        if (this.resolve(first, second, this.locate(path), word) & bit) mask |= 1 << index;
      }
      mask |= this.#wasm.selectBatch(first, second, count, word, bit);
      for (; mask !== 0; mask &= mask - 1) selected.push(paths[start + 31 - Math.clz32(mask & -mask)] as string);
    }
    return selected;
  }

  /** Under the replace rule, the level of the normal `path` whose entries decide for `subject`, links aside. */
  decidingLevel(subject: Handle, path: string): string | undefined {
    const length = this.#wasm.decidingLength(subject, this.nearest(path));
    return length === 0 ? undefined : path.slice(0, length);
  }

  /** The role set that `subject` itself has on exactly the normal `path`, or 0. */
  roleSetOn(path: string, subject: Handle): Handle {
    return this.#wasm.roleSetOn(this.#find(path), subject);
  }

  /** Those of the normal `path` and the paths below it that have entries, links or descendants. */
  subtree(path: string): string[] {
    const wasm = this.#wasm;
    const nodes = [this.#find(path)].filter((node) => node !== 0);
    for (const node of nodes) {
      for (let child = wasm.firstChildOf(node); child !== 0; child = wasm.nextSiblingOf(child)) nodes.push(child);
    }
    return nodes.map((node) => this.#instance.readPath(wasm.spell(node)));
  }

  /** The subjects that have a role set on exactly the normal `path`. */
  subjectsOn(path: string): Handle[] {
    const node = this.#find(path);
    const subjects: Handle[] = [];
    for (let index = this.#wasm.cellCountOn(node); index--; ) {
      const subject = this.#wasm.subjectOn(node, index);
      if (subject !== 0) subjects.push(subject);
    }
    return subjects;
  }

  setCell(path: string, subject: Handle, roleSet: Handle): void {
    this.#wasm.setCell(this.#node(path), subject, roleSet);
  }

  clearCell(path: string, subject: Handle): void {
    const node = this.#node(path);
    this.#clearCachedNode();
    this.#wasm.clearCell(node, subject);
  }

  /** Makes room for this many more paths at once, which is quicker than in steps. */
  reserve(paths: number): void {
    this.#clearCachedNode();
    this.#wasm.reserve(paths);
  }

  /** Returns false if the link was there. */
  addLink(path: string, parent: string): boolean {
    // Creating a node may move all the others, so both must exist before either's address is taken.
    this.#node(parent);
    return this.#wasm.addLink(this.#node(path), this.#node(parent)) !== 0;
  }

  /** Returns false if the link was not there. */
  removeLink(path: string, parent: string): boolean {
    const [node, target] = [this.#find(path), this.#find(parent)];
    this.#clearCachedNode();
    return this.#wasm.removeLink(node, target) !== 0;
  }

  /** The linked parents of the normal `path`. */
  linksOf(path: string): string[] {
    const wasm = this.#wasm;
    const parents: string[] = [];
    for (let links = wasm.linksOf(this.#find(path)); links !== 0; links = wasm.otherTargets(links)) {
      parents.push(this.#instance.readPath(wasm.spell(wasm.firstTarget(links))));
    }
    return parents;
  }

  createSubject(name: string, kind: (typeof KINDS)[number]): Handle {
    return this.#wasm.createSubject(KINDS.indexOf(kind), this.#instance.writeName(name));
  }

  /** Lets `checkByName` answer for `subject`, unless its name collides. See `assembly/directory.ts`. */
  list(subject: Handle, user: Handle, isSeparated: boolean, expires: boolean): void {
    this.#wasm.list(subject, user, isSeparated, expires);
  }

  unlist(subject: Handle): void {
    this.#wasm.unlist(subject);
  }

  releaseSubject(subject: Handle): void {
    this.#wasm.releaseSubject(subject);
  }

  setGroups(subject: Handle, groups: readonly { readonly handle: Handle }[]): void {
    this.#wasm.clearGroups(subject);
    for (const { handle } of groups) this.#wasm.addGroup(subject, handle);
  }

  createRoleSet(isTimed: boolean): Handle {
    return this.#wasm.createRoleSet(this.#words, isTimed);
  }

  releaseRoleSet(roleSet: Handle): void {
    this.#wasm.releaseRoleSet(roleSet, this.#words);
  }

  fillRoleSet(roleSet: Handle, roles: readonly RoleBits[]): void {
    this.#wasm.clearRoleSet(roleSet, this.#words);
    for (const { words, propagates, cancels } of roles) {
      for (const [word, held] of words.entries()) this.#wasm.addToRoleSet(roleSet, word, held, propagates, cancels);
    }
  }

  #normalised(path: string): string {
    return this.#normalise === undefined ? path : this.#normalise(path);
  }

  #checkWritten(name: string, pathLength: number, slot: Slot, isUnread: boolean, extra: number): Reply {
    const nameLength = this.#instance.writeName(name);
    if (pathLength === 0 || nameLength === 0 || !this.#isDirectoryOpen) return UNLISTED;
    return this.#wasm.checkByName(nameLength, pathLength, slot, isUnread, extra);
  }

  #find(path: string): number {
    if (path === this.#lastPath) return this.#lastNode;
    const length = this.#instance.writePath(path);
    return length === 0 ? 0 : this.#cacheNode(path, this.#wasm.find(length));
  }

  #node(path: string): number {
    if (path === this.#lastPath) return this.#lastNode;
    this.#clearCachedNode();
    return this.#cacheNode(path, this.#wasm.intern(this.#instance.writePath(path)));
  }

  #cacheNode(path: string, node: number): number {
    if (node !== 0) [this.#lastPath, this.#lastNode] = [path, node];
    return node;
  }

  /** To be called before anything that may move or free a node. The empty path has no node, so it is never a hit. */
  #clearCachedNode(): void {
    [this.#lastPath, this.#lastNode] = ['', 0];
  }
}
