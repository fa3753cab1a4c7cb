// What the kernel asks of JavaScript.

/** Memory has grown, so the host's views of it are detached. */
export declare function grown(): void;

/** Memory cannot grow. The host throws, and the kernel's tables stay sound. */
export declare function exhausted(): void;

/** Whether the model refuses checks on the normal path at `address`, which may misspell a number. */
export declare function refuses(address: usize, length: u32): bool;
