import { PermtreeError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { KERNEL_BASE64 } from './binary.generated.js';
import type { KernelExports } from './exports.js';
import { BATCH_SLOTS, SLOT_BYTES, SLOT_TEXT, SLOT_WORDS, writePath } from './path-buffers.js';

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

let compiled: WebAssembly.Module | undefined;

/** One instance of the WASM kernel, with its own memory. Methods that change it take normal paths only. */
export class Kernel {
  readonly #wasm: KernelExports;
  readonly #words: number;
  #memory = new Int32Array(0);
  /** Where the two path buffers start, in words. */
  readonly #pathStart: number;
  readonly #batchStart: number;

  constructor(cumulative: boolean, words: number) {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(KERNEL_BASE64), (byte) => byte.charCodeAt(0)));
    const host = { grown: (): void => this.#viewMemory(), exhausted };
    this.#wasm = new WebAssembly.Instance(compiled, { host }).exports as unknown as KernelExports;
    this.#words = words;
    // The seed only keeps outsiders from choosing paths that collide. Paths are always compared in full.
    const seed = Math.floor(Math.random() * 2 ** 32);
    this.#pathStart = this.#wasm.start(cumulative, LIMITS.pathLength, LIMITS.pathSegments, seed) >> 2;
    this.#batchStart = this.#wasm.createBatch(BATCH_SLOTS, SLOT_BYTES) >> 2;
  }

  get bytes(): number {
    return this.#wasm.memory.buffer.byteLength;
  }

  /** One word of `subject`'s privileges on `path`, which may be anything at all. */
  check(subject: Handle, path: string, word: number): number {
    const length = this.#write(path);
    return length === 0 ? 0 : this.#wasm.check(subject, length, word);
  }

  /** The first half of `check`, for a path that is asked about more than once. */
  locate(path: string): Position {
    const length = this.#write(path);
    return length === 0 ? 0 : this.#wasm.locate(length);
  }

  /** Those of `paths` whose position passes `test`, which must not change the kernel. */
  select(paths: readonly string[], test: (position: Position) => boolean): string[] {
    const memory = this.#memory;
    const selected: string[] = [];
    for (let first = 0; first < paths.length; first += BATCH_SLOTS) {
      const count = Math.min(BATCH_SLOTS, paths.length - first);
      for (let at = 0, slot = this.#batchStart; at < count; at++, slot += SLOT_WORDS) {
        memory[slot] = writePath(memory, slot + 1, paths[first + at] as string, SLOT_TEXT);
      }
      this.#wasm.locateBatch(count);
      for (let at = 0, slot = this.#batchStart; at < count; at++, slot += SLOT_WORDS) {
        const path = paths[first + at] as string;
        // A path that is too long for a slot has no position yet.
        if (test(memory[slot] || this.locate(path))) selected.push(path);
      }
    }
    return selected;
  }

  /** The second half of `check`. */
  resolve(subject: Handle, position: Position, word: number): number {
    return this.#wasm.resolve(subject, position, word);
  }

  /** Under the replace rule, the level of the normal `path` whose entries decide for `subject`, links aside. */
  decidingLevel(subject: Handle, path: string): string | undefined {
    const length = this.#wasm.decidingLength(subject, this.#wasm.nearest(this.#write(path)));
    return length === 0 ? undefined : path.slice(0, length);
  }

  /** The role set that `subject` itself has on exactly the normal `path`, or 0. */
  roleSetOn(path: string, subject: Handle): Handle {
    return this.#wasm.roleSetOn(this.#wasm.find(this.#write(path)), subject);
  }

  setCell(path: string, subject: Handle, roleSet: Handle): void {
    this.#wasm.setCell(this.#node(path), subject, roleSet);
  }

  clearCell(path: string, subject: Handle): void {
    this.#wasm.clearCell(this.#node(path), subject);
  }

  addLink(path: string, parent: string): void {
    // Creating a node may move all the others, so both must exist before either's address is taken.
    this.#node(parent);
    this.#wasm.addLink(this.#node(path), this.#node(parent));
  }

  removeLink(path: string, parent: string): void {
    this.#wasm.removeLink(this.#node(path), this.#node(parent));
  }

  createSubject(isGroup: boolean): Handle {
    return this.#wasm.createSubject(isGroup);
  }

  releaseSubject(subject: Handle): void {
    this.#wasm.releaseSubject(subject);
  }

  setGroups(subject: Handle, groups: readonly Handle[]): void {
    this.#wasm.resetGroups(subject, groups.length);
    for (const [index, group] of groups.entries()) this.#wasm.setGroup(subject, index, group);
  }

  createRoleSet(): Handle {
    return this.#wasm.createRoleSet(this.#words);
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

  #node(path: string): number {
    return this.#wasm.intern(this.#write(path));
  }

  #write(path: string): number {
    return writePath(this.#memory, this.#pathStart, path);
  }

  #viewMemory(): void {
    this.#memory = new Int32Array(this.#wasm.memory.buffer);
  }
}

function exhausted(): never {
  throw new PermtreeError('limit-exceeded', "the configuration does not fit in the kernel's memory (at most 2 GiB)");
}
