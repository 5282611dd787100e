import {
  CreateTableCommand,
  DeleteTableCommand,
  GetTableCommand,
  GlueClient,
  type Table,
  type TableInput,
  UpdateTableCommand,
} from '@aws-sdk/client-glue';
import { type StreamRef, tableFolder } from '../streams/stream.ts';
import { foldedName } from '../streams/stream-names.ts';
import type { TableCatalog } from '../table/table-catalog.ts';
import { clientConfig } from './client-config.ts';
import { attempt, errorNameOf } from './service-errors.ts';

const MISSING = 'EntityNotFoundException';
const MAX_ATTEMPTS = 4;

/** The Glue database through which Athena finds the tables of one bucket. */
export class GlueCatalog implements TableCatalog {
  private readonly client = new GlueClient(clientConfig());

  constructor(
    private readonly database: string,
    private readonly bucket: string,
  ) {}

  register(stream: StreamRef, isCurrent: () => Promise<boolean>): Promise<void> {
    const name = foldedName(stream.name);
    const location = this.locationOf(stream);
    const request = { DatabaseName: this.database, TableInput: deltaTableInput(name, location) };
    return attempt(`register the table ${name} in Glue`, async () => {
      for (let attempts = 1; ; attempts++) {
        const table = await this.find(name);
        const stored = table?.StorageDescriptor;
        if (stored?.Location === location && stored.SerdeInfo?.Parameters?.path === location) return;
        if (!(await isCurrent())) return;
        try {
          if (!table) await this.client.send(new CreateTableCommand(request));
          else {
            const update = { ...request, VersionId: table.VersionId, SkipArchive: true };
            await this.client.send(new UpdateTableCommand(update));
          }
          return;
        } catch (error) {
          const lostRace = table ? ['ConcurrentModificationException', MISSING] : ['AlreadyExistsException'];
          if (!lostRace.includes(errorNameOf(error) ?? '') || attempts === MAX_ATTEMPTS) throw error;
        }
      }
    });
  }

  unregister(stream: string, ids: readonly string[]): Promise<void> {
    const name = foldedName(stream);
    return attempt(`remove the table ${name} from Glue`, async () => {
      const location = (await this.find(name))?.StorageDescriptor?.Location;
      if (!ids.some((id) => this.locationOf({ name: stream, id }) === location)) return;
      try {
        await this.client.send(new DeleteTableCommand({ DatabaseName: this.database, Name: name }));
      } catch (error) {
        if (errorNameOf(error) !== MISSING) throw error;
      }
    });
  }

  private locationOf(stream: Pick<StreamRef, 'name' | 'id'>): string {
    return `s3://${this.bucket}/${tableFolder(stream)}`;
  }

  private async find(name: string): Promise<Table | undefined> {
    try {
      return (await this.client.send(new GetTableCommand({ DatabaseName: this.database, Name: name }))).Table;
    } catch (error) {
      if (errorNameOf(error) === MISSING) return undefined;
      throw error;
    }
  }
}

/**
 * The form that Athena's guide gives under "Synchronize Delta Lake metadata". The one column is a
 * placeholder: Athena then takes the schema from the log, and Glue never has a stale copy of it.
 */
function deltaTableInput(name: string, location: string): TableInput {
  return {
    Name: name,
    TableType: 'EXTERNAL_TABLE',
    Parameters: { EXTERNAL: 'TRUE', 'spark.sql.sources.provider': 'delta' },
    PartitionKeys: [],
    StorageDescriptor: {
      Location: location,
      Columns: [{ Name: 'col', Type: 'array<string>' }],
      SerdeInfo: { Parameters: { 'serialization.format': '1', path: location } },
    },
  };
}
