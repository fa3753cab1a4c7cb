/** A seeded world of one system, driven through its public class. */
export interface Site {
  /** Makes `count` questions, with strings that are built anew. What it returns asks them, and counts the allowed. */
  questions(count: number): () => number;
  /** By name. Each makes the `turn`th change of its kind and then takes it back, which is two changes. */
  readonly changes: Readonly<Record<string, (turn: number) => void>>;
}

/** A world with that many objects, a tenth as many users and a hundredth as many groups. */
export type Workload = (objects: number) => Site;
