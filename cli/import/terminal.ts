import stringWidth from 'string-width';
import { printable } from '../printable.ts';

const REDRAW_MS = 100;

/** Messages on standard error, and under them a line of progress, which only a terminal gets. */
export class Terminal {
  private drawnAt = 0;
  private isDrawn = false;

  constructor(private readonly stream: NodeJS.WriteStream = process.stderr) {}

  say(message: string): void {
    this.clear();
    this.stream.write(`${printable(message)}\n`);
  }

  progress(fraction: number, text: string): void {
    if (!this.stream.isTTY || performance.now() - this.drawnAt < REDRAW_MS) return;
    const characters = [...printable(`${Math.floor(100 * Math.min(1, fraction || 0))}% ${text}`)];
    // A line that wrapped could not be drawn over.
    while (stringWidth(characters.join('')) >= (this.stream.columns || 80)) characters.pop();
    this.stream.write(`\r${characters.join('')}\x1b[K`);
    this.drawnAt = performance.now();
    this.isDrawn = true;
  }

  clear(): void {
    if (this.isDrawn) this.stream.write('\r\x1b[K');
    this.isDrawn = false;
  }
}

/** Such as `1 row` and `1,200 rows`. */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en-US')} ${noun}${count === 1 ? '' : 's'}`;
}
