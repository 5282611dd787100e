import { openClickHouse } from '../clickhouse/install.ts';
import { createSpanTable } from '../clickhouse/tables.ts';
import { readFrames } from '../frames.ts';
import { measured, workloadArguments } from '../measured.ts';

/** The peer: each frame is one insert of JSON rows. The variant is chdb's folder. */

const { input, output, variant, warmUp } = workloadArguments;
const session = openClickHouse(variant, output);

async function insert(table: string, frames: string) {
  for (const values of readFrames(frames)) await session.insert({ table, values, format: 'JSONEachRow' });
}

function stored() {
  const parts = "FROM system.parts WHERE active AND table = 'spans'";
  return {
    records: Number(session.query('SELECT count() FROM spans')),
    outputBytes: Number(session.query(`SELECT sum(bytes_on_disk) ${parts}`)),
  };
}

for (const table of ['warm_up', 'spans']) session.query(createSpanTable(table));
// Lakelet's compaction is not counted either.
session.query('SYSTEM STOP MERGES');
if (warmUp) await insert('warm_up', warmUp);
await measured(() => insert('spans', input), stored);
session.close();
