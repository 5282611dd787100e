import { importLimits } from '../../shared/limits.ts';
import type { StreamKind } from '../../shared/table/built-in-columns.ts';
import { CommandError } from '../command-error.ts';

/** One JSON event, or one OTLP request in protobuf. */
export interface Item {
  readonly bytes: Buffer;
  /** Where it starts in the file, from 1, in the source's `unit`. */
  readonly line: number;
  /** The rows that it makes. */
  readonly rows: number;
  /** Of an event that is dated by a field, in nanoseconds. */
  readonly time?: bigint;
}

/** A file as what is sent for it. Every reading gives the same items. */
export interface Source {
  readonly kind: StreamKind;
  /** How the file was understood, such as `JSON`. */
  readonly description: string;
  read(): AsyncIterable<readonly Item[]>;
}

/** What is wrong with one record, as a sentence. */
export class InvalidRecord extends Error {
  override readonly name = 'InvalidRecord';
}

/** What readers have to say about a file. Each thing is said once, however often the file is read. */
export class Remarks {
  /** What places are counted in. A protobuf file has no lines. */
  unit: 'line' | 'request' = 'line';
  skipped = 0;
  private lastSkipped = 0;
  private readonly topics = new Set<string>();

  constructor(
    readonly file: string,
    private readonly skipsInvalid: boolean,
    private readonly say: (message: string) => void,
  ) {}

  place(first: number, last = first): string {
    return `${this.file}, ${last > first ? `${this.unit}s ${first} to ${last}` : `${this.unit} ${first}`}`;
  }

  /** For what no record can be blamed for, or what must be decided before any can be read. */
  refusal(line: number | undefined, message: string): CommandError {
    return new CommandError(`${line === undefined ? this.file : this.place(line)}: ${message}`);
  }

  /** Throws, unless invalid records are to be left out. */
  invalid(line: number, problem: string): void {
    if (!this.skipsInvalid)
      throw this.refusal(line, `${problem} Mend it, or leave it out with --skip-invalid.`);
    if (line <= this.lastSkipped) return;
    this.lastSkipped = line;
    if (++this.skipped <= importLimits.maxWarnings)
      this.say(`warning: ${this.place(line)}: ${problem} Left out.`);
  }

  /** The item that `make` gives, or none if it throws `InvalidRecord` and those are left out. */
  attempt(line: number, make: () => Item | readonly Item[]): Item | readonly Item[] {
    try {
      return make();
    } catch (error) {
      if (!(error instanceof InvalidRecord)) throw error;
      this.invalid(line, error.message);
      return [];
    }
  }

  warn(topic: string, line: number, message: string): void {
    if (this.topics.has(topic) || this.topics.size >= importLimits.maxWarnings) return;
    this.topics.add(topic);
    this.say(`warning: ${this.place(line)}: ${message}`);
  }

  tooLong(line: number): CommandError {
    return this.refusal(
      line,
      `This record does not end within ${importLimits.maxRecordBytes / 2 ** 20} MiB.`,
    );
  }
}
