/** Long enough for the browser to have started saving. */
const KEEP_MS = 60_000;

/** Offers text as a file to save. */
export function download(name: string, type: string, parts: readonly string[]): void {
  const href = URL.createObjectURL(new Blob([...parts], { type }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}
