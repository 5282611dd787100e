import { formatLabels, keyOf, type Labels, withLabel } from '../promql/labels.ts';
import type { Series } from '../promql/series-source.ts';
import type { PeriodReader } from './period-cache.ts';
import { bytesOf, noSamples, resolved, type Samples, within } from './samples.ts';
import type { Period } from './series-table.ts';

/** What one stored series gives to one of Prometheus's. */
export interface Track {
  readonly labels: Labels;
  readonly samples: Samples;
}

/** The tracks of one stored series: one for a number, and one for each bucket of a classic histogram. */
export interface TrackSet {
  readonly isDelta: boolean;
  /** By the key of their labels. */
  readonly tracks: ReadonlyMap<string, Track>;
  /** They end every track. They are kept apart since a marker does not say which buckets there were. */
  readonly markers: Samples;
}

/** By the ids of stored series. */
export type TrackSets = ReadonlyMap<string, TrackSet>;

interface Gathering {
  readonly isDelta: boolean;
  readonly markers: Samples[];
  readonly tracks: Map<string, { readonly labels: Labels; readonly pieces: Samples[] }>;
}

/** Gathers samples in any order. */
export class TrackSetsBuilder {
  private readonly sets = new Map<string, Gathering>();

  add(id: string, isDelta: boolean, { labels, samples }: Track, key: string = keyOf(labels)): void {
    const { tracks } = this.setOf(id, isDelta);
    if (!tracks.get(key)?.pieces.push(samples)) tracks.set(key, { labels, pieces: [samples] });
  }

  addMarkers(id: string, isDelta: boolean, markers: Samples): void {
    this.setOf(id, isDelta).markers.push(markers);
  }

  /** Adds what lies in a period. Every marker is added, since it may end a track that `sets` does not hold. */
  addAll(sets: TrackSets, period: Period, takes?: (labels: Labels) => boolean): void {
    for (const [id, { isDelta, markers, tracks }] of sets) {
      const keptMarkers = within(markers, period);
      const hasMarkers = keptMarkers.times.length > 0;
      if (hasMarkers) this.addMarkers(id, isDelta, keptMarkers);
      for (const [key, track] of tracks) {
        if (takes && !takes(track.labels)) continue;
        const samples = within(track.samples, period);
        if (hasMarkers || samples.times.length > 0) this.add(id, isDelta, { ...track, samples }, key);
      }
    }
  }

  private setOf(id: string, isDelta: boolean): Gathering {
    const set = this.sets.get(id) ?? { isDelta, markers: [], tracks: new Map() };
    this.sets.set(id, set);
    return set;
  }

  build(): TrackSets {
    const sets = new Map<string, TrackSet>();
    for (const [id, { isDelta, markers, tracks: gathered }] of this.sets) {
      const tracks = new Map<string, Track>();
      for (const [key, { labels, pieces }] of gathered)
        tracks.set(key, { labels, samples: resolved(pieces, isDelta) });
      sets.set(id, { isDelta, tracks, markers: markers.length > 0 ? resolved(markers, false) : noSamples });
    }
    return sets;
  }
}

const TRACK_BYTES = 1024;

/** How a `PeriodCache` holds them. */
export const trackSetStorage: Pick<PeriodReader<TrackSets>, 'join' | 'bytesOf'> = {
  join(earlier, kept, later) {
    const builder = new TrackSetsBuilder();
    builder.addAll(earlier, kept);
    builder.addAll(later, { fromMs: kept.toMs + 1, toMs: Infinity });
    return builder.build();
  },
  bytesOf(sets) {
    let bytes = 0;
    for (const { tracks, markers } of sets.values()) {
      bytes += TRACK_BYTES + bytesOf(markers);
      for (const [key, { samples }] of tracks) bytes += TRACK_BYTES + 4 * key.length + bytesOf(samples);
    }
    return bytes;
  },
};

interface Merging {
  readonly labels: Labels;
  readonly pieces: Samples[];
  readonly markers: Samples[];
}

/** The series of a period. Tracks with the same labels become one, and `warn` hears of those that overlap. */
export function seriesOf(
  all: readonly TrackSets[],
  period: Period,
  warn: (message: string) => void,
): Series[] {
  const totals = new Map<string, Merging>();
  const deltas = new Map<string, Merging>();
  for (const { isDelta, tracks, markers } of all.flatMap((sets) => [...sets.values()])) {
    const byLabels = isDelta ? deltas : totals;
    for (const [key, { labels, samples }] of tracks) {
      const merging = byLabels.get(key) ?? { labels, pieces: [], markers: [] };
      byLabels.set(key, merging);
      const piece = within(samples, period);
      if (piece.times.length > 0) merging.pieces.push(piece);
      merging.markers.push(within(markers, period));
    }
  }
  const series: Series[] = [];
  for (const { labels, pieces, markers } of totals.values()) {
    if (overlap(pieces)) warn(overlapWarning(labels));
    if (pieces.length > 0) series.push({ labels, ...resolved([...pieces, ...markers], false) });
  }
  for (const [key, { labels, pieces, markers }] of deltas) {
    // A sender that changed its temporality: in one series, either kind of sample would be read as the other.
    const own = totals.get(key)?.pieces.length ? withLabel(labels, '__temporality__', 'delta') : labels;
    if (pieces.length > 0)
      series.push({ labels: own, isDelta: true, ...resolved([...pieces, ...markers], true) });
  }
  return series;
}

function overlap(pieces: readonly Samples[]): boolean {
  if (pieces.length < 2) return false;
  const inOrder = pieces.map(({ times }) => times).sort((a, b) => a[0]! - b[0]!);
  return inOrder.some((times, index) => index > 0 && times[0]! < inOrder[index - 1]!.at(-1)!);
}

function overlapWarning(labels: Labels): string {
  return `Several senders report ${formatLabels(labels)} at once, so their samples are mixed. Give each its own service.instance.id.`;
}
