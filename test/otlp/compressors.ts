import { compress } from 'snappyjs';

/** Node 20 has no zstd compressor and no framed snappy, so these follow RFC 8878 and snappy's framing format. */

const littleEndian = (value: number, size: number) => {
  const bytes = Buffer.alloc(size);
  bytes.writeUIntLE(value, 0, size);
  return bytes;
};

function pieces(bytes: Buffer, size: number) {
  const count = Math.max(1, Math.ceil(bytes.length / size));
  return Array.from({ length: count }, (_, index) => bytes.subarray(index * size, (index + 1) * size));
}

/** Each block is bytes as they are, or a number of spaces. */
export function zstdFrame(blocks: (Buffer | number)[], statedSize?: number) {
  const window128KiB = 0x38;
  const header =
    statedSize === undefined
      ? [Buffer.of(0, window128KiB)]
      : [Buffer.of(0x80, window128KiB), littleEndian(statedSize, 4)];
  const content = blocks.flatMap((block, index) => {
    const isLast = Number(index === blocks.length - 1);
    if (typeof block === 'number') return [littleEndian(block * 8 + 2 + isLast, 3), Buffer.from(' ')];
    return [littleEndian(block.length * 8 + isLast, 3), block];
  });
  return Buffer.concat([littleEndian(0xfd2fb528, 4), ...header, ...content]);
}

export const zstdOf = (bytes: Buffer, statedSize?: number) => zstdFrame(pieces(bytes, 50), statedSize);

export const zstdSpaces = (count: number, statedSize?: number) =>
  zstdFrame([...Array(Math.floor(count / 2 ** 17)).fill(2 ** 17), count % 2 ** 17], statedSize);

export const zstdSkippable = Buffer.concat([
  littleEndian(0x184d2a53, 4),
  littleEndian(4, 4),
  Buffer.from('note'),
]);

/** An OTLP/JSON request of 3,000 log records whose body is "squeezed", as the zstd command compresses it. */
export const realZstd = {
  'with its size and a checksum': Buffer.from(
    'KLUv/aSrVwMAXAMAcsYWGWCvDpzVRvaFwgYCgEAroAFRb6IPlCQIgi5All3yxUxJ9/BMPc0yK7XTPQZvyXYO/BmuIAYhaM8InntDc+3wXRukolVhiE7SduRk9hN1vMcY+Dv74GipvmyPBQMAh+E/E3KUic/YZhN1AAAwXX1dfV19AQCiV0wegGUHG9I=',
    'base64',
  ),
  'as a stream, with neither': Buffer.from(
    'KLUv/QBYbAMAckYXHGBrdeCqyItx6qobwr2o95oAZqIbeJyohYIgigvI87j98UvGevmyYQ4Ovuis57KjacKI1ZIEAQWQILUkKikFJeRlhQyh8aDhiue0qOwFp81C2Xoiltfp4CxK3UfPAwCH4T8TcgQKn7HNJn0AADhlXX1dfV19AQChVzkQAg==',
    'base64',
  ),
};

function maskedCrc32c(bytes: Buffer) {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0x82f63b78 : 0);
  }
  return (((~crc >>> 15) | (~crc << 17)) + 0xa282ead8) >>> 0;
}

const snappyChunk = (type: number, content: Buffer) =>
  Buffer.concat([Buffer.of(type), littleEndian(content.length, 3), content]);

export const snappyIdentifier = snappyChunk(0xff, Buffer.from('sNaPpY'));

export const snappyData = (bytes: Buffer, isCompressed: boolean) =>
  snappyChunk(
    Number(!isCompressed),
    Buffer.concat([littleEndian(maskedCrc32c(bytes), 4), isCompressed ? compress(bytes) : bytes]),
  );

/** Padding, and then chunks that are compressed and plain in turn. */
export function snappyFramed(bytes: Buffer) {
  const chunks = pieces(bytes, 50).map((piece, index) => snappyData(piece, index % 2 === 0));
  return Buffer.concat([snappyIdentifier, snappyChunk(0xfe, Buffer.alloc(3)), ...chunks]);
}
