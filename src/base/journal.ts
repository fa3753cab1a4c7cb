/** Remembers how to undo each step of a batch. Batches nest. Outside all of them it records nothing. */
export class Journal {
  readonly #undo: (() => void)[] = [];
  /** For each open batch, how many steps came before it. */
  readonly #marks: number[] = [];
  #isUndoing = false;

  get recording(): boolean {
    return this.#marks.length > 0 && !this.#isUndoing;
  }

  get depth(): number {
    return this.#marks.length;
  }

  begin(): void {
    this.#marks.push(this.#undo.length);
  }

  /** Called before the step is taken, so `undo` must be harmless if the step then fails. */
  record(undo: () => void): void {
    if (this.recording) this.#undo.push(undo);
  }

  /** An outer batch can still undo it. */
  commit(): void {
    this.#marks.pop();
    if (this.#marks.length === 0) this.#undo.length = 0;
  }

  rollBack(): void {
    const steps = this.#undo.splice(this.#marks.pop() ?? 0);
    this.#isUndoing = true;
    try {
      for (const undo of steps.reverse()) undo();
    } finally {
      this.#isUndoing = false;
    }
  }
}
