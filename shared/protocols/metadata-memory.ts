import { protocolLimits } from '../limits.ts';
import type { Metadata } from './prometheus-series.ts';

/** What a series may be called after its family's name. */
const SUFFIX = /_(total|bucket|sum|count|created|info|gsum|gcount)$/;
const ENTRY_OVERHEAD = 100;

/**
 * Remote write 1.0 sends metadata about once a minute, in requests of its own. A process remembers it for
 * the samples that follow, so some rows lack it, and nothing that identifies a series may depend on it.
 */
export class MetadataMemory {
  /** Oldest first. */
  private readonly entries = new Map<string, Metadata>();
  private size = 0;

  remember(stream: string, family: string, metadata: Metadata): void {
    const key = `${stream}/${family}`;
    this.forget(key);
    this.entries.set(key, metadata);
    this.size += sizeOf(key, metadata);
    if (this.size <= protocolLimits.maxRememberedMetadata) return;
    // Down to half, so that a full memory is not walked for every entry.
    for (const oldest of this.entries.keys()) {
      if (this.size <= protocolLimits.maxRememberedMetadata / 2) return;
      this.forget(oldest);
    }
  }

  of(stream: string, metric: string): Metadata | undefined {
    const key = `${stream}/${metric}`;
    return this.entries.get(key) ?? this.entries.get(key.replace(SUFFIX, ''));
  }

  private forget(key: string): void {
    const metadata = this.entries.get(key);
    if (metadata) this.size -= sizeOf(key, metadata);
    this.entries.delete(key);
  }
}

function sizeOf(key: string, { help, unit }: Metadata): number {
  return ENTRY_OVERHEAD + key.length + help.length + unit.length;
}
