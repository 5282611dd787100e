export function batches(count: number): string {
  return count === 1 ? '1 batch' : `${count} batches`;
}
