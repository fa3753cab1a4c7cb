import { PermtreeError } from '../base/errors.js';
import { LIMITS } from '../base/limits.js';
import { KERNEL_BASE64 } from './binary.generated.js';
import type { KernelExports } from './exports.js';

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
  #pathAddress = 0;
  #path = new Int32Array(0);

  constructor(cumulative: boolean, words: number) {
    compiled ??= new WebAssembly.Module(Uint8Array.from(atob(KERNEL_BASE64), (byte) => byte.charCodeAt(0)));
    const host = { grown: (): void => this.#viewPathBuffer(), exhausted };
    this.#wasm = new WebAssembly.Instance(compiled, { host }).exports as unknown as KernelExports;
    this.#words = words;
    // The seed only keeps outsiders from choosing paths that collide. Paths are always compared in full.
    const seed = Math.floor(Math.random() * 2 ** 32);
    this.#pathAddress = this.#wasm.start(cumulative, LIMITS.pathLength, LIMITS.pathSegments, seed);
    this.#viewPathBuffer();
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

  /**
   * Copies `path` into the kernel and returns its length, or 0 if it is no ASCII string of an allowed length.
   * Four characters go in each store, because a load that spans several pending stores stalls the processor.
   */
  #write(path: string): number {
    if (typeof path !== 'string' || path.length > LIMITS.pathLength) return 0;
    const buffer = this.#path;
    const length = path.length;
    let seen = 0;
    let word = 0;
    for (let at = 0; at < length; at++) {
      const code = path.charCodeAt(at);
      seen |= code;
      word = (word >>> 8) | (code << 24);
      if ((at & 3) === 3) buffer[at >> 2] = word;
    }
    buffer[length >> 2] = word >>> (32 - 8 * (length & 3));
    return seen < 0x80 ? length : 0;
  }

  #viewPathBuffer(): void {
    this.#path = new Int32Array(this.#wasm.memory.buffer, this.#pathAddress, LIMITS.pathLength / 4 + 1);
  }
}

function exhausted(): never {
  throw new PermtreeError('limit-exceeded', "the configuration does not fit in the kernel's memory (at most 2 GiB)");
}
