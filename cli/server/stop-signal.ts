/** A terminal signals `npm start` and the server, and npm passes its signal on: one Ctrl-C comes twice. */
const echoMs = 500;

/** Resolves at the first Ctrl-C or SIGTERM. A later one ends the process at once, as if unhandled. */
export function stopRequested(): Promise<void> {
  let firstAt: number | undefined;
  return new Promise((resolve) => {
    const onSignal = (signal: NodeJS.Signals): void => {
      firstAt ??= performance.now();
      if (performance.now() - firstAt < echoMs) {
        resolve();
        return;
      }
      // Not `process.exit`, which waits for whatever DuckDB is running.
      process.off(signal, onSignal);
      process.kill(process.pid, signal);
    };
    process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  });
}
