import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll } from 'vitest';
import { Input } from '../../cli/import/input.ts';
import { openSource } from '../../cli/import/open-source.ts';
import type { ReadOptions } from '../../cli/import/options.ts';
import { Remarks } from '../../cli/import/source.ts';

const root = mkdtempSync(join(tmpdir(), 'lakelet-transfer-'));
afterAll(() => rmSync(root, { recursive: true, force: true }));

export const newFolder = () => mkdtempSync(join(root, 'f'));

/** A file in a folder of its own. By default its name says nothing of its format. */
export function fileOf(content: string | Uint8Array, name = 'file') {
  const path = join(newFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** What the importer makes of a file, short of sending it. */
export async function read(content: string | Uint8Array, options: ReadOptions = {}, name?: string) {
  const input = await Input.open(fileOf(content, name));
  const warnings: string[] = [];
  const remarks = new Remarks(basename(input.name), options.skipInvalid ?? false, (text) =>
    warnings.push(text),
  );
  const source = await openSource(input, options, remarks);
  const items = [];
  for await (const group of source.read()) for (const item of group) items.push(item);
  const texts: string[] = source.kind === 'json' ? items.map(({ bytes }) => bytes.toString()) : [];
  return { source, items, texts, events: texts.map((text) => JSON.parse(text)), warnings };
}
