import { randomUUID } from 'node:crypto';

/** A path that no file has had, in its partition's folder. `date` is the `p_date` value. */
export function newDataPath(date: string): string {
  return `p_date=${date}/${randomUUID()}.parquet`;
}
