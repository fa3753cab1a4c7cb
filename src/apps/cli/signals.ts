const SIGNALS = ['SIGTERM', 'SIGINT'];

/** Resolves on the next SIGTERM or SIGINT. A later signal that nobody awaits ends the process at once. */
export function nextSignal(): Promise<string> {
  return new Promise((resolve) => {
    const stop = (signal: string): void => {
      for (const each of SIGNALS) process.off(each, stop);
      resolve(signal);
    };
    for (const signal of SIGNALS) process.on(signal, stop);
  });
}
