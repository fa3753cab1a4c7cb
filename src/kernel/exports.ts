/** What `assembly/index.ts` exports. Only numbers cross; a path crosses as its length in the path buffer. */
export interface KernelExports {
  readonly memory: WebAssembly.Memory;
  start(cumulative: boolean, maxLength: number, maxSegments: number, seed: number): number;

  locate(length: number): number;
  createBatch(slots: number, slotBytes: number): number;
  locateBatch(count: number): number;
  nearest(length: number): number;
  resolve(subject: number, position: number, word: number): number;
  check(subject: number, length: number, word: number): number;
  decidingLength(subject: number, position: number): number;

  find(length: number): number;
  roleSetOn(node: number, subject: number): number;
  intern(length: number): number;
  setCell(node: number, subject: number, roleSet: number): void;
  clearCell(node: number, subject: number): void;
  addLink(node: number, target: number): void;
  removeLink(node: number, target: number): void;

  createSubject(isGroup: boolean): number;
  releaseSubject(subject: number): void;
  resetGroups(subject: number, count: number): void;
  setGroup(subject: number, index: number, group: number): void;

  createRoleSet(words: number): number;
  releaseRoleSet(roleSet: number, words: number): void;
  clearRoleSet(roleSet: number, words: number): void;
  addToRoleSet(roleSet: number, word: number, held: number, propagates: boolean, cancels: boolean): void;
}
