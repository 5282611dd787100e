import type { Histogram } from './histogram.ts';
import { combine, meanHistogram, sizeOf } from './histogram-math.ts';
import type { Run } from './run.ts';
import { quantileOf, roundingLoss, SHRINK } from './statistics.ts';
import { ABSENT, FLOAT, HISTOGRAM, hold, setSample, type Track } from './track.ts';

/** Reduces the tracks of one group, as they come, into the track that it was made for. */
export interface Fold {
  add(track: Track): void;
  /** Completes one step, and gives the work that this took. */
  finish?(step: number): number;
}

export function sumFold(result: Track, run: Run, isMean: boolean): Fold {
  const { kinds, values: sums } = result;
  const lost = new Float64Array(kinds.length);
  const counts = new Uint32Array(kinds.length);
  const shrunk = new Float64Array(isMean ? kinds.length : 0);
  const histogramsAt = new Map<number, Histogram[]>();
  return {
    add(track) {
      for (let step = 0; step < kinds.length; step++) {
        if (track.kinds[step] === FLOAT) {
          const value = track.values[step]!;
          const total = sums[step]! + value;
          lost[step]! += roundingLoss(sums[step]!, value, total);
          sums[step] = total;
          counts[step]!++;
          if (isMean) shrunk[step]! += value * SHRINK;
        } else if (track.kinds[step] === HISTOGRAM) {
          const histogram = track.histograms![step]!;
          run.hold(sizeOf(histogram));
          if (!histogramsAt.get(step)?.push(histogram)) histogramsAt.set(step, [histogram]);
        }
      }
    },
    finish(step) {
      const count = counts[step]!;
      const histograms = histogramsAt.get(step);
      if (histograms) {
        if (count > 0) run.warn('A group has both floats and histograms, and was left out.');
        else
          setSample(
            result,
            step,
            isMean ? meanHistogram(histograms, run) : combine(histograms, () => 1, run),
          );
        return histograms.length * sizeOf(histograms[0]!);
      }
      const sum = sums[step]! + lost[step]!;
      kinds[step] = count > 0 ? FLOAT : ABSENT;
      sums[step] = !isMean ? sum : Number.isFinite(sum) ? sum / count : shrunk[step]! / count / SHRINK;
      return 1;
    },
  };
}

export function countFold({ kinds, values }: Track, isCapped: boolean): Fold {
  return {
    add(track) {
      for (let step = 0; step < kinds.length; step++) {
        if (track.kinds[step] === ABSENT) continue;
        kinds[step] = FLOAT;
        values[step] = isCapped ? 1 : values[step]! + 1;
      }
    },
  };
}

/** The sign is 1 for the largest and -1 for the smallest. */
export function extremeFold({ kinds, values }: Track, sign: number): Fold {
  return {
    add(track) {
      for (let step = 0; step < kinds.length; step++) {
        if (track.kinds[step] !== FLOAT) continue;
        const value = track.values[step]!;
        const best = values[step]!;
        if (kinds[step] === ABSENT || value * sign > best * sign || Number.isNaN(best)) values[step] = value;
        kinds[step] = FLOAT;
      }
    },
  };
}

export function varianceFold({ kinds, values: squares }: Track, isRooted: boolean): Fold {
  const means = new Float64Array(kinds.length);
  const counts = new Uint32Array(kinds.length);
  return {
    add(track) {
      for (let step = 0; step < kinds.length; step++) {
        if (track.kinds[step] !== FLOAT) continue;
        const difference = track.values[step]! - means[step]!;
        means[step]! += difference / ++counts[step]!;
        squares[step]! += difference * (track.values[step]! - means[step]!);
        kinds[step] = FLOAT;
      }
    },
    finish(step) {
      const variance = squares[step]! / counts[step]!;
      squares[step] = isRooted ? Math.sqrt(variance) : variance;
      return 1;
    },
  };
}

export function quantileFold(result: Track, run: Run, quantiles: Float64Array): Fold {
  const tracks: Track[] = [];
  let scratch: Float64Array | undefined;
  return {
    add: (track) => void tracks.push(hold(run, track)),
    finish(step) {
      scratch ??= new Float64Array(tracks.length);
      let count = 0;
      for (const { kinds, values } of tracks) if (kinds[step] === FLOAT) scratch[count++] = values[step]!;
      if (count > 0) setSample(result, step, quantileOf(scratch.subarray(0, count), quantiles[step]!));
      return tracks.length;
    },
  };
}
