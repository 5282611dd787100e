import { fieldsUpTo, ProtoReader } from '../codec/proto-reader.ts';
import { addLabel, type Labels } from './labels.ts';
import { type Charge, readHistogram, readSample } from './prometheus-points.ts';
import type { Exemplar, Metadata, Series, WriteRequest } from './prometheus-series.ts';
import { readDouble, readInt64, readLabel, readNumbers, readText } from './proto-fields.ts';

export type RemoteWriteVersion = 1 | 2;

const metricTypes = ['', 'counter', 'gauge', 'histogram', 'gaugehistogram', 'summary', 'info', 'stateset'];
const exemplarFields = fieldsUpTo(3);

/** The versions differ in the numbers of a few fields, and in that 2.0 refers to a table for every text. */
const layouts = {
  1: { series: 0x0a, exemplar: 0x1a, histogram: 0x22, help: 0x22, unit: 0x2a, known: [1, 3, 4, 5] },
  2: { series: 0x2a, exemplar: 0x22, histogram: 0x1a, help: 0x18, unit: 0x20, known: [1, 3, 5] },
} as const;

/** About what a series, a point or a label takes while it is an object, beyond its text. */
const OBJECT_BYTES = 32;

/** Reads a `prometheus.WriteRequest` or an `io.prometheus.write.v2.Request`. Throws a `WireError`. */
export function readWriteRequest(
  version: RemoteWriteVersion,
  body: Uint8Array,
  charge: Charge,
): WriteRequest {
  return new RequestReader(version, new ProtoReader(body), charge).read();
}

class RequestReader {
  private readonly symbols: string[] = [];
  private readonly layout: (typeof layouts)[RemoteWriteVersion];

  constructor(
    private readonly version: RemoteWriteVersion,
    private readonly reader: ProtoReader,
    private readonly charge: Charge,
  ) {
    this.layout = layouts[version];
  }

  read(): WriteRequest {
    const { reader, version, layout } = this;
    const series: Series[] = [];
    const families = new Map<string, Metadata>();
    if (version === 2) this.readSymbols();
    while (reader.hasField(reader.bytes.length)) {
      const tag = reader.tag();
      this.charge(OBJECT_BYTES);
      if (tag === layout.series) series.push(this.readSeries());
      else if (tag === 0x1a && version === 1) families.set(...this.readMetadata());
      // The other version's fields are refused, or a body under the wrong type would pass as empty.
      else reader.skip(layout.known);
    }
    return { series, families };
  }

  private readSymbols(): void {
    const { reader } = this;
    while (reader.hasField(reader.bytes.length)) {
      this.charge(OBJECT_BYTES);
      if (reader.tag() === 0x22) this.symbols.push(readText(reader));
      else reader.skip();
    }
    reader.position = 0;
  }

  private readSeries(): Series {
    const { reader, version, layout } = this;
    const end = reader.enter();
    const labels: Labels = new Map();
    const texts: string[] = [];
    const points: Series['points'] = [];
    const exemplars: Exemplar[] = [];
    let metadata: Metadata | undefined;
    let startTime = 0n;
    this.charge(4 * OBJECT_BYTES);
    while (reader.hasField(end)) {
      const tag = reader.tag();
      this.charge(OBJECT_BYTES);
      if (this.isLabels(tag)) this.readLabels(tag, labels, texts);
      else if (tag === 0x12) points.push(readSample(reader));
      else if (tag === layout.histogram) points.push(readHistogram(reader, this.charge));
      else if (tag === layout.exemplar) exemplars.push(this.readExemplar());
      else if (tag === 0x2a && version === 2) [, metadata] = this.readMetadata();
      else if (tag === 0x30 && version === 2) startTime = readInt64(reader);
      else reader.skip(fieldsUpTo(4));
    }
    return { labels: this.resolve(labels, texts), points, exemplars, metadata, startTime };
  }

  private readExemplar(): Exemplar {
    const { reader } = this;
    const end = reader.enter();
    const labels: Labels = new Map();
    const texts: string[] = [];
    let value = 0;
    let time = 0n;
    this.charge(4 * OBJECT_BYTES);
    while (reader.hasField(end)) {
      const tag = reader.tag();
      if (this.isLabels(tag)) this.readLabels(tag, labels, texts);
      else if (tag === 0x11) value = readDouble(reader);
      else if (tag === 0x18) time = readInt64(reader);
      else reader.skip(exemplarFields);
    }
    return { labels: this.resolve(labels, texts), value, time };
  }

  private readMetadata(): [family: string, Metadata] {
    const { reader, version, layout } = this;
    const end = reader.enter();
    const text = (): string => (version === 1 ? readText(reader) : this.symbol(reader.varint()));
    const metadata = { type: '', help: '', unit: '' };
    let family = '';
    while (reader.hasField(end)) {
      const tag = reader.tag();
      if (tag === 0x08) metadata.type = metricTypes[reader.varint()] ?? '';
      else if (tag === 0x12) family = readText(reader);
      else if (tag === layout.help) metadata.help = text();
      else if (tag === layout.unit) metadata.unit = text();
      else reader.skip();
    }
    return [family, metadata];
  }

  private isLabels(tag: number): boolean {
    return tag === 0x0a || (tag === 0x08 && this.version === 2);
  }

  private readLabels(tag: number, labels: Labels, texts: string[]): void {
    const { reader } = this;
    if (this.version === 1) readLabel(reader, labels);
    else readNumbers(reader, tag === 0x0a, () => this.readSymbolInto(texts));
  }

  /** A text is charged at each use, since two bytes can refer to a long one. */
  private readSymbolInto(texts: string[]): void {
    const text = this.symbol(this.reader.varint());
    this.charge(8 + text.length);
    texts.push(text);
  }

  private resolve(labels: Labels, texts: readonly string[]): Labels {
    if (texts.length % 2 !== 0) throw this.reader.error('a label has a name and no value');
    for (let at = 0; at < texts.length; at += 2) addLabel(labels, texts[at] ?? '', texts[at + 1] ?? '');
    return labels;
  }

  private symbol(reference: number): string {
    const symbol = this.symbols[reference];
    if (symbol === undefined) throw this.reader.error(`there is no symbol ${reference >>> 0}`);
    return symbol;
  }
}
