const SIGNALS = ['SIGTERM', 'SIGINT'];

/** The next signal to stop. A further one, unless it is awaited too, ends the process at once. */
export function nextSignal(): Promise<string> {
  return new Promise((resolve) => {
    const stop = (signal: string): void => {
      for (const each of SIGNALS) process.off(each, stop);
      resolve(signal);
    };
    for (const signal of SIGNALS) process.on(signal, stop);
  });
}
