import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { entriesOf } from '../../shared/batch/column-values.ts';
import { decodeOtlp } from '../../shared/otlp/decode.ts';
import { detectors } from '../../shared/policies/detectors/detectors.ts';
import { piiTypes, policiesSchema } from '../../shared/policies/policy.ts';
import { scrubRows } from '../../shared/policies/scrub-rows.ts';
import { Scrubber } from '../../shared/policies/scrubber.ts';
import { astronomyFile, corpusFiles, readCorpusFile } from '../support/otlp-corpus.ts';

const labelledFile = 'presidio/synth_dataset_v2.json';
const now = Date.UTC(2026, 11, 1);

function labelledTexts() {
  const folder = process.env.LAKELET_LABELLED;
  if (folder) return JSON.parse(readFileSync(join(folder, labelledFile), 'utf8'));
  throw new Error(
    `Copy synth_dataset_v2.json from https://github.com/microsoft/presidio-research to FOLDER/${labelledFile}, and set LAKELET_LABELLED=FOLDER.`,
  );
}

/** A label is found only if one finding covers all of it, and a finding is right if it overlaps a label. */
it.each([
  { type: 'email', label: 'EMAIL_ADDRESS', minPrecision: 0.95, minRecall: 0.95 },
  { type: 'card', label: 'CREDIT_CARD', minPrecision: 0.95, minRecall: 0.95 },
  { type: 'iban', label: 'IBAN_CODE', minPrecision: 0.95, minRecall: 0.95 },
  { type: 'ssn', label: 'US_SSN', minPrecision: 0.9, minRecall: 0.9 },
  { type: 'ip', label: 'IP_ADDRESS', minPrecision: 0.9, minRecall: 0.9 },
  { type: 'phone', label: 'PHONE_NUMBER', minPrecision: 0.8, minRecall: 0.5 },
])("finds $type in Presidio's labelled texts", ({ type, label, minPrecision, minRecall }) => {
  const counts = { labels: 0, found: 0, findings: 0, right: 0 };
  for (const { full_text: text, spans } of labelledTexts()) {
    // Its positions count code points.
    const at = (position) => [...text].slice(0, position).join('').length;
    const labels = spans
      .filter((span) => span.entity_type === label)
      .map((span) => ({ start: at(span.start_position), end: at(span.end_position) }));
    const findings = detectors[type](text, '');
    counts.labels += labels.length;
    counts.findings += findings.length;
    counts.found += labels.filter((a) => findings.some((b) => b.start <= a.start && b.end >= a.end)).length;
    counts.right += findings.filter((a) => labels.some((b) => b.start < a.end && b.end > a.start)).length;
  }
  const [precision, recall] = [counts.right / counts.findings, counts.found / counts.labels];
  console.info(
    `${type}: ${counts.labels} labels, precision ${precision.toFixed(3)}, recall ${recall.toFixed(3)}`,
  );
  expect(precision).toBeGreaterThanOrEqual(minPrecision);
  expect(recall).toBeGreaterThanOrEqual(minRecall);
});

/** Notes each distinct finding, and changes nothing. */
function recorder(findings: Map<string, Set<string>>) {
  const searches = piiTypes.map((type) => ({
    action: 'mask' as const,
    find(text, label) {
      for (const { start, end } of detectors[type](text, label))
        findings.get(type).add(text.slice(start, end));
      return [];
    },
  }));
  return new Scrubber(policiesSchema.parse({ pii: { default_action: 'allow' } }).pii, searches, 'secret');
}

it('takes no time, id, version or duration of recorded telemetry for personal data', async () => {
  const findings = new Map(piiTypes.map((type) => [type, new Set<string>()]));
  const scrubber = recorder(findings);
  const counts = { rows: 0, values: 0 };
  for (const file of corpusFiles()) {
    const { signal, encoding, requests } = await readCorpusFile(file);
    for (const request of requests) {
      const { rows } = decodeOtlp(signal, encoding, request, now);
      scrubRows(rows, scrubber);
      counts.rows += rows.rowCount;
      for (const column of rows.columns) counts.values += [...entriesOf(column)].length;
    }
  }
  const distinct = Object.fromEntries([...findings].map(([type, found]) => [type, found.size]));
  console.info(`${counts.rows} rows, ${counts.values} values. Distinct findings:`, distinct);
  // The captures hold one author's address, and the addresses of their containers.
  expect(distinct).toMatchObject({ card: 0, iban: 0, phone: 0, secret: 0, ssn: 0, email: 1 });
  const isLocal = /^(::ffff:)?(172\.(18|21)|127|169\.254|0\.0)\./;
  expect([...findings.get('ip')].filter((ip) => !isLocal.test(ip))).toEqual([]);
});

it('prints what the default policy costs, as a multiple of decoding', async () => {
  const { signal, encoding, requests } = await readCorpusFile(astronomyFile);
  const scrubber = new Scrubber(policiesSchema.parse({ pii: {} }).pii, [], 'secret');
  const cpuTimeOf = (work) => {
    const before = process.cpuUsage();
    for (const request of requests) work(decodeOtlp(signal, encoding, request, now).rows);
    return process.cpuUsage(before).user;
  };
  const best = (work) => Math.min(cpuTimeOf(work), cpuTimeOf(work));
  const ratio =
    best((rows) => expect(scrubRows(rows, scrubber).rowCount).toBe(rows.rowCount)) / best(() => {});
  console.info(`Decoding and masking take ${ratio.toFixed(1)} times the CPU of decoding alone`);
});
